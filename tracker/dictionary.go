package tracker

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/kiseki-mr/kiseki/tracker/internal/detect"
)

// Dictionary names one of OpenCV's predefined sets of markers, such as "5X5_50".
type Dictionary string

// dictionarySpec describes a dictionary. Its patterns are the first count patterns of its family in
// dictionaries.txt, and each has bits × bits cells inside its border.
type dictionarySpec struct {
	name        Dictionary
	family      string
	bits, count int
	// distance is the fewest cells in which two of its patterns differ, however they are turned.
	distance int
	codebook func() *detect.Codebook
}

// dictionarySpecs is in the order of OpenCV's numbering.
var dictionarySpecs = func() (specs []dictionarySpec) {
	add := func(name, family string, bits, count, distance int) {
		codebook := sync.OnceValue(func() *detect.Codebook {
			return detect.NewCodebook(bits, distance, familyPatterns()[family][:count])
		})
		specs = append(specs, dictionarySpec{Dictionary(name), family, bits, count, distance, codebook})
	}
	for i, distances := range [][4]int{{4, 3, 3, 2}, {8, 7, 6, 5}, {13, 12, 11, 9}, {19, 18, 17, 14}} {
		family := fmt.Sprintf("%dX%[1]d", 4+i)
		for j, count := range []int{50, 100, 250, 1000} {
			add(fmt.Sprintf("%s_%d", family, count), family, 4+i, count, distances[j])
		}
	}
	add("ARUCO_ORIGINAL", "ARUCO_ORIGINAL", 5, 1024, 1)
	add("APRILTAG_16H5", "APRILTAG_16H5", 4, 30, 5)
	add("APRILTAG_25H9", "APRILTAG_25H9", 5, 35, 9)
	add("APRILTAG_36H10", "APRILTAG_36H10", 6, 2320, 10)
	add("APRILTAG_36H11", "APRILTAG_36H11", 6, 587, 11)
	return specs
}()

//go:embed dictionaries.txt
var dictionaryText string

// familyPatterns gives each family's patterns by id. A pattern has a bit for each cell, row by row.
var familyPatterns = sync.OnceValue(func() map[string][]uint64 {
	families := map[string][]uint64{}
	for line := range strings.Lines(dictionaryText) {
		if fields := strings.Fields(line); fields[0] != "#" {
			for _, field := range fields[1:] {
				pattern, _ := strconv.ParseUint(field, 16, 64) // embedded, and tested
				families[fields[0]] = append(families[fields[0]], pattern)
			}
		}
	}
	return families
})

// Dictionaries lists every dictionary, in the order of OpenCV's numbering.
func Dictionaries() []Dictionary {
	names := make([]Dictionary, len(dictionarySpecs))
	for i, spec := range dictionarySpecs {
		names[i] = spec.name
	}
	return names
}

// UnmarshalText accepts a dictionary's name in either case, with or without OpenCV's "DICT_".
func (d *Dictionary) UnmarshalText(text []byte) error {
	name := Dictionary(strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(string(text))), "DICT_"))
	if name.Len() == 0 {
		return fmt.Errorf("the dictionary %q is unknown: use one of %v", text, Dictionaries())
	}
	*d = name
	return nil
}

func (d Dictionary) spec() dictionarySpec {
	if i := slices.IndexFunc(dictionarySpecs, func(s dictionarySpec) bool { return s.name == d }); i >= 0 {
		return dictionarySpecs[i]
	}
	return dictionarySpec{}
}

// Len returns the number of markers, or 0 for an unknown dictionary.
func (d Dictionary) Len() int { return d.spec().count }

// Cells returns a marker's pattern by row and column, black border included, with true for white.
// It returns nil for an id that the dictionary lacks.
func (d Dictionary) Cells(id int) [][]bool {
	spec := d.spec()
	if id < 0 || id >= spec.count {
		return nil
	}
	pattern := familyPatterns()[spec.family][id]
	cells := make([][]bool, spec.bits+2)
	for row := range cells {
		cells[row] = make([]bool, spec.bits+2)
	}
	for i := range spec.bits * spec.bits {
		cells[1+i/spec.bits][1+i%spec.bits] = pattern>>(spec.bits*spec.bits-1-i)&1 == 1
	}
	return cells
}
