// Package precision detects the precision with which a source's numbers were written. It maps them to a
// grid of integers for prediction, and codes the remainder that the grid cannot represent.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Format] and
// [Detect].
package precision

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// kind is a way in which programs write numbers.
type kind int

const (
	fixed       kind = iota // a number of decimal places, as by %.6f
	significant             // a number of digits, as by %g
	single                  // 32-bit floats
	double                  // 64-bit floats
)

const (
	maxPlaces = 22 // float64 holds powers of ten exactly up to this one
	maxDigits = 15 // every decimal with this many digits survives conversion to float64
	// maxGridValue is the largest magnitude of a coordinate on a grid.
	maxGridValue = 1 << 28
	// Largest bounds the magnitude of any number.
	Largest = 1e15
)

// Format describes the set of numbers that a source can contain, and a grid of decimal or binary steps that
// approximates them.
type Format struct {
	kind   kind
	digits int // decimal places or significant digits
	places int // the grid's decimal places, or its binary places for floats
}

// Detect returns the coarsest format that represents all of the values exactly.
func Detect(values iter.Seq[float64]) Format {
	var places, digits int
	var largest, logs, count float64
	singles := true
	var text []byte
	for v := range values {
		v = math.Abs(v)
		if v == 0 {
			continue
		}
		largest, logs, count = max(largest, v), logs+math.Log2(v), count+1
		singles = singles && float64(float32(v)) == v
		for places <= maxPlaces && math.Round(v*math.Pow10(places))/math.Pow10(places) != v {
			places++
		}
		if digits <= maxDigits {
			text = strconv.AppendFloat(text[:0], v, 'e', -1, 64)
			digits = max(digits, bytes.IndexByte(text, 'e')-1, 1)
		}
	}
	// Compare the candidates by the gap between adjacent numbers at the values' typical magnitude. Gaps are
	// base-2 logarithms, and the widest wins.
	const decade = math.Ln10 / math.Ln2
	typical := logs / max(count, 1)
	best, widest := Format{kind: double}, typical-52.5
	offer := func(holds bool, f Format, gap float64) {
		if holds && gap >= widest {
			best, widest = f, gap
		}
	}
	offer(singles, Format{kind: single}, typical-23.5)
	offer(digits <= maxDigits && count > 0, Format{kind: significant, digits: digits}, typical-(float64(digits)-0.5)*decade)
	// Fixed decimals get a bonus of one bit, because the grid holds them exactly and no remainder has to be
	// coded.
	offer(places <= maxPlaces && largest*math.Pow10(places) < 1<<50, Format{digits: places}, 1-float64(places)*decade)

	switch best.kind {
	case fixed:
		best.places = places
	case significant:
		best.places = min(int(math.Round(-widest/decade)), maxPlaces)
	case single, double:
		best.places = min(int(math.Round(-widest)), 80)
	}
	for best.ToGrid(largest) > maxGridValue {
		best.places--
	}
	return best
}

// Within returns a decimal format whose grid is at least 16 times finer than the tolerance. It reports
// false if that grid cannot hold the value largest, or if a step of exact, the source's own format, is
// already larger than the tolerance.
func Within(tolerance, largest float64, exact Format) (Format, bool) {
	places := max(int(math.Ceil(math.Log10(16/tolerance))), -maxDigits)
	f := Format{digits: max(places, 0), places: places}
	return f, places <= maxPlaces && f.ToGrid(largest) <= maxGridValue && exact.ToGrid(tolerance) >= 1
}

// ToGrid returns a value in steps of the grid, unrounded.
func (f Format) ToGrid(value float64) float64 {
	if f.kind >= single {
		return math.Ldexp(value, f.places)
	}
	return value * math.Pow10(f.places)
}

// FromGrid returns the value at a number of steps.
func (f Format) FromGrid(steps float64) float64 {
	switch {
	case f.kind >= single:
		return math.Ldexp(steps, -f.places)
	case f.places < 0:
		return steps * math.Pow10(-f.places)
	}
	return steps / math.Pow10(f.places)
}

// Places is the number of decimal places to write values with, or -1 for as many as each needs.
func (f Format) Places() int {
	if f.kind == fixed {
		return f.digits
	}
	return -1
}

// CodeFormat writes or reads f.
func (f *Format) CodeFormat(c *rangecode.Coder) {
	f.kind = kind(c.Raw(uint64(f.kind), 2))
	f.digits = int(c.Raw(uint64(f.digits), 5))
	f.places = int(c.Raw(uint64(f.places+128), 8)) - 128
	if !c.Require(f.digits <= maxPlaces && (f.kind != significant || f.digits >= 1 && f.digits <= maxDigits)) {
		*f = Format{}
	}
}

// leastExponent is lower than the decimal exponent of any float64.
const leastExponent = -330

// index returns a value's position in the ordered list of all the format's values, in which zero has
// position 0.
func (f Format) index(value float64) int64 {
	switch {
	case value < 0:
		return -f.index(-value)
	case value == 0:
		return 0
	case f.kind == fixed:
		return int64(math.Round(value * math.Pow10(f.digits)))
	case f.kind == single:
		return int64(math.Float32bits(float32(value)))
	case f.kind == double:
		return int64(math.Float64bits(value))
	}
	head, tail, _ := bytes.Cut(strconv.AppendFloat(nil, value, 'e', f.digits-1, 64), []byte("e"))
	mantissa, _ := strconv.ParseInt(string(bytes.Replace(head, []byte("."), nil, 1)), 10, 64)
	exponent, _ := strconv.ParseInt(string(tail), 10, 64)
	unit := int64(math.Pow10(f.digits - 1))
	return (exponent-leastExponent)*9*unit + mantissa - unit
}

// value is the inverse of index.
func (f Format) value(index int64) float64 {
	switch {
	case index == 0 || index == math.MinInt64:
		return 0
	case index < 0:
		return -f.value(-index)
	case f.kind == fixed:
		return float64(index) / math.Pow10(f.digits)
	case f.kind == single:
		return float64(math.Float32frombits(uint32(index)))
	case f.kind == double:
		return math.Float64frombits(uint64(index))
	}
	unit := int64(math.Pow10(f.digits - 1))
	value, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", index%(9*unit)+unit, index/(9*unit)+leastExponent-int64(f.digits-1)), 64)
	return value
}
