package svg

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// property describes a supported CSS property. valid reports whether a value is supported.
type property struct {
	initial   string
	inherited bool
	valid     func(string) bool
}

func oneOf(words string) func(string) bool {
	list := strings.Fields(words)
	return func(value string) bool { return slices.Contains(list, value) }
}

func parses[T any](parse func(string) (T, bool)) func(string) bool {
	return func(value string) bool { _, ok := parse(value); return ok }
}

func isColor(value string) bool { return value == "currentcolor" || parses(ParseColor)(value) }

func isReference(value string) bool {
	_, rest, ok := parseReference(value)
	return value == "none" || ok && rest == ""
}

func isPaint(value string) bool {
	if _, fallback, ok := parseReference(value); ok {
		return fallback == "" || fallback == "none" || isColor(fallback)
	}
	return value == "none" || value == "context-fill" || value == "context-stroke" || isColor(value)
}

func isPaintOrder(value string) bool {
	words, known := strings.Fields(value), oneOf("normal fill stroke markers")
	return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !known(word) })
}

func isWidth(value string) bool { l, ok := parseLength(value); return ok && l.value >= 0 }

func isMiterLimit(value string) bool {
	n, ok := parseNumbers(value)
	return ok && len(n) == 1 && n[0] >= 0
}

func isDashes(value string) bool {
	return value == "none" || !slices.ContainsFunc(fields(value), func(dash string) bool { return !isWidth(dash) })
}

var properties = map[string]property{
	"color":             {"black", true, isColor},
	"fill":              {"black", true, isPaint},
	"fill-opacity":      {"1", true, parses(parseFraction)},
	"fill-rule":         {"nonzero", true, oneOf("nonzero evenodd")},
	"stroke":            {"none", true, isPaint},
	"stroke-opacity":    {"1", true, parses(parseFraction)},
	"stroke-width":      {"1", true, isWidth},
	"stroke-linecap":    {"butt", true, oneOf("butt round square")},
	"stroke-linejoin":   {"miter", true, oneOf("miter round bevel")},
	"stroke-miterlimit": {"4", true, isMiterLimit},
	"stroke-dasharray":  {"none", true, isDashes},
	"stroke-dashoffset": {"0", true, parses(parseLength)},
	"paint-order":       {"normal", true, isPaintOrder},
	"marker-start":      {"none", true, isReference},
	"marker-mid":        {"none", true, isReference},
	"marker-end":        {"none", true, isReference},
	"clip-rule":         {"nonzero", true, oneOf("nonzero evenodd")},
	"visibility":        {"visible", true, oneOf("visible hidden collapse")},
	"display":           {"inline", false, oneOf("none inline block inline-block flex grid")},
	"overflow":          {"hidden", false, oneOf("visible hidden scroll auto clip")},
	"opacity":           {"1", false, parses(parseFraction)},
	"clip-path":         {"none", false, isReference},
	"mask":              {"none", false, isReference},
	"mask-type":         {"luminance", false, oneOf("luminance alpha")},
	"filter":            {"none", false, func(string) bool { return true }},
	"stop-color":        {"black", false, isColor},
	"stop-opacity":      {"1", false, parses(parseFraction)},
	"background":        {"none", false, func(value string) bool { return value == "none" || isColor(value) }},
	"isolation":         {"auto", false, oneOf("auto isolate")},
	"mix-blend-mode": {"normal", false, oneOf(`normal multiply screen overlay darken lighten color-dodge
		color-burn hard-light soft-light difference exclusion hue saturation color luminosity`)},
	// These properties are supported only with values that have no effect.
	"color-interpolation": {"auto", true, oneOf("auto srgb")},
	"vector-effect":       {"none", false, oneOf("none")},
	"transform-origin":    {"0 0", false, func(value string) bool { return value == "0 0" }},
	"transform-box":       {"view-box", false, oneOf("view-box")},
}

// ignorable reports whether a property can be skipped without a note. That is so if Chromium ignores it, if
// it affects only anti-aliasing, or if it affects only features that get their own note, such as text and
// filters.
func ignorable(name string) bool {
	for _, prefix := range []string{"--", "-inkscape-", "-ms-", "-moz-", "font", "text-", "shape-", "solid-", "flood-", "word-"} {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return isIgnorableName(name)
}

var isIgnorableName = oneOf(`enable-background line-height letter-spacing writing-mode direction unicode-bidi
	white-space inline-size dominant-baseline alignment-baseline baseline-shift block-progression kerning
	glyph-orientation-vertical glyph-orientation-horizontal color-rendering image-rendering color-profile
	color-interpolation-filters lighting-color cursor pointer-events user-select vertical-align transition
	flex flex-shrink margin position top left max-width max-height`)

// style holds the properties of an element, and links to the style that it inherits from.
type style struct {
	declared map[string]string
	parent   *style
}

func (s *style) get(name string) string {
	p := properties[name]
	for ; s != nil; s = s.parent {
		value, set := s.declared[name]
		switch {
		case value == "initial":
			return p.initial
		case value == "inherit", name == "color" && value == "currentcolor":
		case set && value != "unset":
			return value
		case !p.inherited:
			return p.initial
		}
	}
	return p.initial
}

func (s *style) fraction(name string) float64 {
	value, _ := parseFraction(s.get(name))
	return value
}

// styleInPlace returns an element's style as inherited from its ancestors in the document, not from an
// element that refers to it.
func (r *reader) styleInPlace(e *element) *style {
	if e == nil {
		return nil
	}
	return r.cascade(e, r.styleInPlace(e.parent))
}

// cascade returns an element's style under the given parent style. CSS declarations override presentation
// attributes.
func (r *reader) cascade(e *element, parent *style) *style {
	if e.declared == nil {
		e.declared = map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(e.attrs)) {
			if _, known := properties[name]; known && name != "background" && name != "isolation" && name != "mix-blend-mode" {
				r.declare(e, name, e.attrs[name])
			}
		}
		r.countWork(e, len(r.sheet.others)/100, 0)
		for _, d := range r.sheet.declarations(e) {
			r.declare(e, d.name, d.value)
		}
	}
	return &style{e.declared, parent}
}

// declare sets a property on an element, or adds a note if the property or its value is not supported.
func (r *reader) declare(e *element, name, value string) {
	_, rest, ok := parseReference(value)
	if !ok {
		rest = value
	}
	// Values are case-insensitive, except for the id in url(#id).
	value = value[:len(value)-len(rest)] + strings.ToLower(rest)
	switch p, known := properties[name]; {
	case name == "marker":
		for _, place := range markerPlaces {
			r.declare(e, place, value)
		}
	case name == "background-color":
		r.declare(e, "background", value)
	case value == "", !known && ignorable(name):
	case e.parent == nil && (name == "width" || name == "height"): // these only size the image on a web page
	case !known:
		r.unsupported(e, fmt.Sprintf("the CSS property %.40q", name), "do without it, or use the attribute of that name")
	case p.valid(value) || value == "inherit" || value == "initial" || value == "unset":
		e.declared[name] = value
	default:
		r.unsupported(e, fmt.Sprintf("%s: %.60q", name, value), "give it a plain value")
	}
}
