package obj

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// sequence puts frames in the order of the numbers in their names.
func sequence(paths []string, warn func(string)) ([]string, error) {
	series := map[string][]string{}
	for _, path := range paths {
		pattern := decimal.ReplaceAllString(stem(path), "#")
		series[pattern] = append(series[pattern], path)
	}
	for _, pattern := range slices.Sorted(maps.Keys(series)) {
		if !strings.Contains(pattern, "#") && len(series) > 1 {
			warn(fmt.Sprintf("%s has no frame number, and is left out", series[pattern][0]))
			delete(series, pattern)
		}
	}
	patterns := slices.Sorted(maps.Keys(series))
	if len(patterns) > 1 {
		return nil, fmt.Errorf("%s holds several series of frames (%s): put each in a folder of its own",
			filepath.Dir(paths[0]), strings.Join(patterns, ", "))
	}
	if len(paths) > 1 && !strings.Contains(patterns[0], "#") {
		return nil, fmt.Errorf("the files in %s have no frame numbers: name them as in frame1.obj, frame2.obj", filepath.Dir(paths[0]))
	}
	return byNumber(series[patterns[0]], warn)
}

var (
	signed  = regexp.MustCompile(`-?\d+`)
	decimal = regexp.MustCompile(`-?\d+(\.\d+)?`)
	// fraction matches a time under one second, such as 0.25. Its decimals would sort wrongly as a whole
	// number.
	fraction = regexp.MustCompile(`(^|\D)0\.\d`)
)

// byNumber sorts by the one number that differs between the names. That may be a time, as in 0.25.
func byNumber(paths []string, warn func(string)) ([]string, error) {
	numbers, ok := changingNumbers(paths, signed)
	if !ok || fraction.MatchString(stem(paths[0])) {
		numbers, ok = changingNumbers(paths, decimal)
	}
	if !ok {
		return nil, fmt.Errorf("more than one number changes in the names of the files in %s: put each series in a folder of its own", filepath.Dir(paths[0]))
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
	var gaps []float64
	for i, path := range paths[1:] {
		gaps = append(gaps, numbers[path]-numbers[paths[i]])
		if gaps[i] == 0 {
			return nil, fmt.Errorf("%s and %s are the same frame: remove one", paths[i], path)
		}
	}
	if len(gaps) > 0 {
		least := slices.Min(gaps)
		if i := slices.IndexFunc(gaps, func(gap float64) bool { return gap > 1.5*least }); i >= 0 {
			warn(fmt.Sprintf("frames are missing between %s and %s: the rest are played without a gap", paths[i], filepath.Base(paths[i+1])))
		}
	}
	return paths, nil
}

// changingNumbers returns, for each path, the one number in its name that differs between the names. It
// reports false if more than one does. A dash before that number in every name is taken as a separator, not
// as a minus sign.
func changingNumbers(paths []string, number *regexp.Regexp) (map[string]float64, bool) {
	var columns [][]float64
	for _, path := range paths {
		for i, text := range number.FindAllString(stem(path), -1) {
			if i == len(columns) {
				columns = append(columns, nil)
			}
			value, _ := strconv.ParseFloat(text, 64)
			columns[i] = append(columns[i], value)
		}
	}
	if slices.ContainsFunc(columns, func(c []float64) bool { return len(c) != len(paths) }) {
		return nil, false
	}
	columns = slices.DeleteFunc(columns, func(c []float64) bool { return slices.Min(c) == slices.Max(c) })
	numbers := map[string]float64{}
	if len(columns) == 0 {
		return numbers, true
	}
	sign := 1.0
	if !slices.ContainsFunc(columns[0], func(x float64) bool { return !math.Signbit(x) }) {
		sign = -1
	}
	for i, value := range columns[0] {
		numbers[paths[i]] = sign * value
	}
	return numbers, len(columns) == 1
}
