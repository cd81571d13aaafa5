package svg

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// Write returns one keyframe as an SVG file, with its time and easing, so that it can be read back.
func Write(d *vector.Drawing, keyframe int) []byte {
	key := d.Keyframes[keyframe]
	var w writer
	w.printf(`<svg xmlns=%q viewBox="0 0 %s" data-time="%s" data-ease="%s"`, svgSpace, list(d.Width, d.Height), list(key.Time), easeText(key.Ease))
	if d.Scale > 0 {
		w.printf(` data-scale="%s"`, list(d.Scale))
	}
	w.printf(">\n")
	w.shapes(key.Shapes)
	w.printf("</svg>\n")
	return w.Bytes()
}

type writer struct {
	bytes.Buffer
	definitions int
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }

func list(values ...float64) string {
	var words []string
	for _, v := range values {
		words = append(words, strconv.FormatFloat(v+0, 'g', 10, 64))
	}
	return strings.Join(words, " ")
}

func easeText(ease vector.Ease) string {
	for name, known := range eases {
		if known == ease {
			return name
		}
	}
	return "cubic-bezier(" + strings.ReplaceAll(list(ease.Curve[:]...), " ", ", ") + ")"
}

// define writes the start tag of an element that others refer to, and returns its url(#id).
func (w *writer) define(tag, attributes string) string {
	w.definitions++
	w.printf("<%s id=\"kiseki-%d\"%s>\n", tag, w.definitions, attributes)
	return fmt.Sprintf("url(#kiseki-%d)", w.definitions)
}

func (w *writer) shapes(shapes []vector.Shape) {
	for i := range shapes {
		s := &shapes[i]
		common, closing := w.effects(s)
		paint := w.paints(s)
		if len(s.Children) == 0 {
			w.printf("<path%s%s d=\"%s\"/>\n", common, paint, pathData(s.Path))
		} else {
			w.printf("<g%s>\n", common)
			if len(s.Path) > 0 {
				w.printf("<path%s d=\"%s\"/>\n", paint, pathData(s.Path))
			}
			w.shapes(s.Children)
			w.printf("</g>\n")
		}
		w.printf("%s", closing)
	}
}

// effects writes the clip paths and masks that a shape refers to, and returns the shape's attributes other
// than its paint. An element can have only one mask, so for two, effects opens an enclosing group and
// returns its end tag as closing.
func (w *writer) effects(s *vector.Shape) (attributes, closing string) {
	if s.ID != "" {
		attributes += ` id="` + html.EscapeString(s.ID) + `"`
	}
	if s.Ease != nil {
		attributes += ` data-ease="` + easeText(*s.Ease) + `"`
	}
	outer := transformText(s.Transform)
	if s.Opacity != 1 {
		outer += ` opacity="` + list(s.Opacity) + `"`
	}
	if s.Blend != "" {
		outer += ` style="mix-blend-mode:` + s.Blend + `"`
	}
	var masks []string
	if len(s.Clip) > 0 && !slices.ContainsFunc(s.Clip, isMoreThanOutline) {
		outer += ` clip-path="` + w.define("clipPath", "") + `"`
		w.shapes(s.Clip)
		w.printf("</clipPath>\n")
	} else if len(s.Clip) > 0 {
		masks = append(masks, w.mask(s.Clip, "alpha"))
	}
	if len(s.Mask) > 0 {
		masks = append(masks, w.mask(s.Mask, "luminance"))
	}
	if len(masks) == 2 {
		w.printf("<g%s%s%s>\n", attributes, outer, masks[0])
		return masks[1], "</g>\n"
	}
	return attributes + outer + strings.Join(masks, ""), ""
}

// isMoreThanOutline reports whether a clip shape needs an alpha mask, because a <clipPath> cannot express
// it.
func isMoreThanOutline(s vector.Shape) bool {
	return len(s.Children)+len(s.Mask)+len(s.Clip) > 0 || s.Opacity < 1 || s.Fill != vector.Paint{Color: black} || s.Stroke != vector.Paint{}
}

func (w *writer) mask(shapes []vector.Shape, kind string) string {
	name := w.define("mask", ` mask-type="`+kind+`" maskUnits="userSpaceOnUse" x="-1e5" y="-1e5" width="2e5" height="2e5"`)
	w.shapes(shapes)
	w.printf("</mask>\n")
	return ` mask="` + name + `"`
}

func transformText(t vector.Transform) string {
	var steps []string
	step := func(name string, plain float64, values ...float64) {
		if slices.ContainsFunc(values, func(v float64) bool { return v != plain }) {
			steps = append(steps, name+"("+list(values...)+")")
		}
	}
	step("rotate", 0, t.Angle/math.Pi*180)
	step("skewX", 0, math.Atan(t.Skew)/math.Pi*180)
	step("scale", 1, t.Scale[:]...)
	if len(steps) > 0 {
		step("translate", 0, -t.Origin[0], -t.Origin[1])
		t.Move = add(t.Move, t.Origin)
	}
	if t.Move != (vector.Point{}) {
		steps = slices.Insert(steps, 0, "translate("+list(t.Move[:]...)+")")
	}
	if len(steps) == 0 {
		return ""
	}
	return ` transform="` + strings.Join(steps, " ") + `"`
}

// paints writes the gradients that a shape refers to, and returns its fill and stroke attributes.
func (w *writer) paints(s *vector.Shape) string {
	if len(s.Path) == 0 {
		return ""
	}
	text := w.paint("fill", s.Fill)
	if s.EvenOdd {
		text += ` fill-rule="evenodd" clip-rule="evenodd"`
	}
	if s.Stroke != (vector.Paint{}) {
		pen := s.Pen
		text += w.paint("stroke", s.Stroke) + fmt.Sprintf(` stroke-width="%s" stroke-linecap="%s" stroke-linejoin="%s" stroke-miterlimit="%s"`,
			list(pen.Width), pen.Cap, pen.Join, list(pen.MiterLimit))
		if len(pen.Dash) > 0 {
			text += fmt.Sprintf(` stroke-dasharray="%s" stroke-dashoffset="%s"`, list(pen.Dash...), list(pen.DashOffset))
		}
		if pen.Under {
			text += ` paint-order="stroke"`
		}
	}
	return text
}

func colorText(name, opacityName string, c vector.Color) string {
	text := fmt.Sprintf(` %s="#%x"`, name, c[:3])
	if c[3] < 0xff {
		text += fmt.Sprintf(` %s="%.3f"`, opacityName, float64(c[3])/0xff)
	}
	return text
}

func (w *writer) paint(name string, p vector.Paint) string {
	g := p.Gradient
	if g == nil && p.Color[3] == 0 {
		return " " + name + `="none"`
	} else if g == nil {
		return colorText(name, name+"-opacity", p.Color)
	}
	tag, places := "linearGradient", fmt.Sprintf(` x1="%g" y1="%g" x2="%g" y2="%g"`, g.From[0], g.From[1], g.To[0], g.To[1])
	if g.Radial {
		tag = "radialGradient"
		places = fmt.Sprintf(` fx="%g" fy="%g" fr="%g" cx="%g" cy="%g" r="%g"`, g.From[0], g.From[1], g.FromRadius, g.To[0], g.To[1], g.ToRadius)
	}
	reference := w.define(tag, places+` gradientUnits="userSpaceOnUse" gradientTransform="matrix(`+list(g.Matrix[:]...)+`)"`)
	for _, stop := range g.Stops {
		w.printf("<stop offset=\"%s\"%s/>\n", list(stop.Offset), colorText("stop-color", "stop-opacity", stop.Color))
	}
	w.printf("</%s>\n", tag)
	return " " + name + `="` + reference + `"`
}

func pathData(path []vector.Contour) string {
	var words []string
	for _, contour := range path {
		words = append(words, "M"+list(contour.Vertices[0].At[:]...))
		for c := range segments([]vector.Contour{contour}) {
			if c[0] == c[1] && c[2] == c[3] {
				words = append(words, "L"+list(c[3][:]...))
			} else {
				words = append(words, "C"+list(c[1][0], c[1][1], c[2][0], c[2][1], c[3][0], c[3][1]))
			}
		}
		if contour.Closed {
			words = append(words, "Z")
		}
	}
	return strings.Join(words, " ")
}
