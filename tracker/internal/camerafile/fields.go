package camerafile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// fields is a camera file reduced to what all its syntaxes have in common: names, each with a flat list of
// values. Tools spell the names differently, so case, underscores, hyphens and spaces are ignored.
type fields struct {
	values map[string][]string
	// repeated has an error for each name that comes twice, as it does in a file of two cameras. It counts
	// only if that name is read.
	repeated map[string]error
	// err is the first fault that was met. Reading goes on after it, so that it is checked in one place.
	err error
}

func key(name string) string {
	return strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(name))
}

func (f *fields) fail(err error) { f.err = cmp.Or(f.err, err) }

func (f *fields) names() []string { return slices.Sorted(maps.Keys(f.values)) }

// has reports whether any of the names has a value.
func (f *fields) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return len(f.values[key(name)]) > 0 })
}

// word returns a field's values as one string, or "" if it is absent.
func (f *fields) word(name string) string {
	f.fail(f.repeated[key(name)])
	return strings.Join(f.values[key(name)], " ")
}

// isSet reports whether a field holds true or 1.
func (f *fields) isSet(name string) bool {
	return f.word(name) == "1" || strings.EqualFold(f.word(name), "true")
}

// numbers returns the values of the first of the names that is present, or nil.
func (f *fields) numbers(names ...string) (numbers []float64) {
	i := slices.IndexFunc(names, func(name string) bool { return f.has(name) })
	if i < 0 {
		return nil
	}
	f.fail(f.repeated[key(names[i])])
	for _, word := range f.values[key(names[i])] {
		x, ok := parseNumber(word)
		if !ok {
			f.fail(fmt.Errorf("%s holds %q, which is not a number", names[i], word))
		}
		numbers = append(numbers, x)
	}
	return numbers
}

func parseNumber(word string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// number returns a field's one number, or zero if it is absent.
func (f *fields) number(name string) float64 {
	numbers := f.numbers(name)
	if len(numbers) > 1 {
		f.fail(fmt.Errorf("%s holds %d numbers, where one belongs", name, len(numbers)))
	}
	return append(numbers, 0)[0]
}

// each returns the number of each name.
func (f *fields) each(names ...string) (numbers []float64) {
	for _, name := range names {
		numbers = append(numbers, f.number(name))
	}
	return numbers
}

var (
	cameraPrefix = regexp.MustCompile(`^Camera\d?\.`)
	// cameraGroup matches the names under which tools nest a camera's fields.
	cameraGroup = regexp.MustCompile(`^(cam(era)?\d*|calibration|intrinsics?|dist(ortion)?(co\w*|param\w*)?|projectionparameters|value0|` +
		`fisheyeparams|calibparams|calibdimension)$`)
)

// add copies a mapping's fields into the set, with those of nested groups such as Kalibr's cam0. mayRepeat
// allows a field to come again with the same values.
func (f *fields) add(mapping *yaml.Node, mayRepeat bool) {
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, value := pair[0], pair[1]
		field, values := key(cameraPrefix.ReplaceAllString(name.Value, "")), flatten(value)
		// Basalt lists its cameras, and nerfstudio may give each of its frames a lens of its own.
		if values == nil && (cameraGroup.MatchString(field) || field == "frames") {
			f.addGroup(field, value)
			continue
		}
		if value.Kind == yaml.MappingNode && values == nil && suggestsDistortion(field) {
			f.fail(fileerr.At("", name.Line, "write %s as distortion_coefficients: [k1, k2, p1, p2, k3]", name.Value))
		}
		if earlier := f.values[field]; earlier == nil {
			f.values[field] = values
		} else if values != nil && (!mayRepeat || !slices.Equal(earlier, values)) && f.repeated[field] == nil {
			cause := fmt.Errorf("line %d gives %s a second time", name.Line, name.Value)
			f.repeated[field] = fileerr.OnLine(name.Line, cause).WithRemedy("keep one camera's, once")
		}
	}
}

// addGroup adds a mapping, or each mapping of a list.
func (f *fields) addGroup(name string, group *yaml.Node) {
	mappings := []*yaml.Node{group}
	if group.Kind == yaml.SequenceNode {
		mappings = group.Content
	}
	for _, mapping := range mappings {
		if mapping.Kind != yaml.MappingNode || name == "frames" && !hasChild(mapping, "fl_x") {
			continue
		}
		f.add(mapping, name == "frames")
		// In Gyroflow's profiles, only the group's name may say that the lens is a fisheye.
		if name == "fisheyeparams" && hasChild(mapping, "camera_matrix") {
			f.values[name] = []string{"true"}
		}
	}
}

// hasChild reports whether a mapping has a value under a name.
func hasChild(mapping *yaml.Node, name string) bool {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == name && flatten(pair[1]) != nil {
			return true
		}
	}
	return false
}

// flatten returns the values in nested lists. For a matrix with the fields rows, cols and data, it returns the
// data.
func flatten(node *yaml.Node) (values []string) {
	if node.Kind == yaml.ScalarNode && node.ShortTag() != "!!null" {
		return []string{node.Value}
	}
	for i, child := range node.Content {
		// Keep a null, because dropping it would shift the later values to the wrong places.
		if node.Kind == yaml.SequenceNode && child.ShortTag() == "!!null" {
			values = append(values, "null")
		} else if node.Kind == yaml.SequenceNode || i%2 == 1 && key(node.Content[i-1].Value) == "data" {
			values = append(values, flatten(child)...)
		}
	}
	return values
}
