package svg

import (
	"fmt"
	"math"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// scanner reads numbers in SVG's compact syntax, in which "1.5.5-2" is three numbers.
type scanner struct{ rest string }

func (s *scanner) skip() { s.rest = strings.TrimLeft(s.rest, " \t\r\n\f,") }

func (s *scanner) number() (float64, bool) {
	s.skip()
	digits := func(i int) int {
		for i < len(s.rest) && s.rest[i] >= '0' && s.rest[i] <= '9' {
			i++
		}
		return i
	}
	past := func(i int, chars string) int {
		if i < len(s.rest) && strings.IndexByte(chars, s.rest[i]) >= 0 {
			return i + 1
		}
		return i
	}
	end := digits(past(digits(past(0, "+-")), "."))
	if e := past(end, "eE"); e > end && digits(past(e, "+-")) > past(e, "+-") {
		end = digits(past(e, "+-"))
	}
	value, err := strconv.ParseFloat(s.rest[:end], 64)
	if err != nil {
		return 0, false
	}
	s.rest = s.rest[end:]
	return value, true
}

// parseNumbers returns the numbers up to the first syntax error, and reports whether the whole text was
// valid.
func parseNumbers(text string) (values []float64, ok bool) {
	for s := (scanner{text}); ; {
		value, ok := s.number()
		if !ok {
			return values, s.rest == ""
		}
		values = append(values, value)
	}
}

func fields(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

// length is a length in user units or, if relative is set, a fraction of some reference length.
type length struct {
	value    float64
	relative bool
}

var units = map[string]float64{"": 1, "px": 1, "pt": 96.0 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "%": 0.01}

func parseLength(text string) (length, bool) {
	s := scanner{text}
	value, ok := s.number()
	factor, known := units[strings.ToLower(s.rest)]
	return length{value * factor, s.rest == "%"}, ok && known
}

func (l length) of(whole float64) float64 {
	if l.relative {
		return l.value * whole
	}
	return l.value
}

// parseFraction parses a number or a percentage, and clamps it to the range from 0 to 1.
func parseFraction(text string) (float64, bool) {
	s := scanner{text}
	value, ok := s.number()
	if s.rest == "%" {
		value, s.rest = value/100, ""
	}
	return min(max(value, 0), 1), ok && s.rest == ""
}

var reference = regexp.MustCompile(`(?is)^url\(\s*["']?#([^"')]*?)["']?\s*\)\s*(.*)$`)

// parseReference parses url(#id), and also returns the text after it.
func parseReference(text string) (id, rest string, ok bool) {
	m := reference.FindStringSubmatch(text)
	if m == nil {
		return "", "", false
	}
	return m[1], m[2], true
}

func (r *reader) byID(id string) *element {
	if plain, err := url.PathUnescape(id); err == nil && r.ids[id] == nil {
		id = plain
	}
	return r.ids[id]
}

// length returns an attribute in user units. absent is its default, and percentages refer to whole.
func (r *reader) length(e *element, name string, absent length, whole float64) float64 {
	text := e.attrs[name]
	l, ok := parseLength(text)
	if !ok {
		l = absent
		if text != "" && text != "auto" {
			r.unsupported(e, fmt.Sprintf("%s=%.40q", name, text), "give it as a plain number")
		}
	}
	return l.of(whole)
}

// point returns two attributes as a point. A missing attribute counts as zero.
func (r *reader) point(e *element, x, y string, whole vector.Point) vector.Point {
	return vector.Point{r.length(e, x, length{}, whole[0]), r.length(e, y, length{}, whole[1])}
}

// diagonal returns a viewport's normalised diagonal. SVG uses it for percentages that are neither
// horizontal nor vertical.
func diagonal(size vector.Point) float64 { return math.Hypot(size[0], size[1]) / math.Sqrt2 }
