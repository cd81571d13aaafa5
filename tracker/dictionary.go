package tracker

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Dictionary names one of OpenCV's predefined sets of markers, such as "5X5_50".
type Dictionary string

// dictionarySpec describes a dictionary. Its patterns are the first count patterns of its family in
// dictionaries.txt, and each has bits × bits cells inside its border.
type dictionarySpec struct {
	name        Dictionary
	family      string
	bits, count int
}

// dictionarySpecs is in the order of OpenCV's numbering.
var dictionarySpecs = func() (specs []dictionarySpec) {
	for bits := 4; bits <= 7; bits++ {
		family := fmt.Sprintf("%dX%d", bits, bits)
		for _, count := range []int{50, 100, 250, 1000} {
			specs = append(specs, dictionarySpec{Dictionary(fmt.Sprintf("%s_%d", family, count)), family, bits, count})
		}
	}
	return append(specs,
		dictionarySpec{"ARUCO_ORIGINAL", "ARUCO_ORIGINAL", 5, 1024},
		dictionarySpec{"APRILTAG_16H5", "APRILTAG_16H5", 4, 30},
		dictionarySpec{"APRILTAG_25H9", "APRILTAG_25H9", 5, 35},
		dictionarySpec{"APRILTAG_36H10", "APRILTAG_36H10", 6, 2320},
		dictionarySpec{"APRILTAG_36H11", "APRILTAG_36H11", 6, 587},
	)
}()

//go:embed dictionaries.txt
var dictionaryText string

// familyPatterns gives each family's patterns by id. A pattern is a hexadecimal number with a bit for each
// cell, row by row.
var familyPatterns = sync.OnceValue(func() map[string][]string {
	families := map[string][]string{}
	for line := range strings.Lines(dictionaryText) {
		if fields := strings.Fields(line); fields[0] != "#" {
			families[fields[0]] = fields[1:]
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
	pattern, _ := strconv.ParseUint(familyPatterns()[spec.family][id], 16, 64) // embedded, and tested
	cells := make([][]bool, spec.bits+2)
	for row := range cells {
		cells[row] = make([]bool, spec.bits+2)
	}
	for i := range spec.bits * spec.bits {
		cells[1+i/spec.bits][1+i%spec.bits] = pattern>>(spec.bits*spec.bits-1-i)&1 == 1
	}
	return cells
}
