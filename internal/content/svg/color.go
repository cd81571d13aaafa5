package svg

import (
	"encoding/hex"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
	"golang.org/x/image/colornames"
)

// ParseColor parses a CSS colour: a name, #rgb, #rrggbb, rgb() or hsl(). All but names may include alpha.
func ParseColor(text string) (vector.Color, bool) {
	text = strings.ToLower(text)
	if c, ok := colornames.Map[text]; ok {
		return vector.Color{c.R, c.G, c.B, 0xff}, true
	}
	switch text {
	case "transparent":
		return vector.Color{}, true
	case "rebeccapurple": // came after the list of SVG 1.1
		text = "#639"
	}
	if digits, ok := strings.CutPrefix(text, "#"); ok {
		return hexColor(digits)
	}
	function, inside, _ := strings.Cut(text, "(")
	inside, closed := strings.CutSuffix(inside, ")")
	parts := fields(strings.ReplaceAll(inside, "/", " "))
	if len(parts) == 3 {
		parts = append(parts, "1")
	}
	if !closed || len(parts) != 4 {
		return vector.Color{}, false
	}
	// With commas, CSS does not let numbers and percentages mix.
	commas, percentages := strings.Contains(inside, ","), strings.Count(parts[0]+parts[1]+parts[2], "%")
	switch function {
	case "rgb", "rgba":
		c, ok := components(parts, [4]float64{255, 255, 255, 1})
		return toColor(c), ok && (!commas || percentages%3 == 0)
	case "hsl", "hsla":
		parts[0] = strings.TrimSuffix(parts[0], "deg")
		c, ok := components(parts, [4]float64{360, 100, 100, 1})
		return toColor(fromHSL(c)), ok && (!commas || percentages == 2)
	}
	return vector.Color{}, false
}

func hexColor(digits string) (vector.Color, bool) {
	if len(digits) <= 4 {
		var doubled []byte
		for _, digit := range []byte(digits) {
			doubled = append(doubled, digit, digit)
		}
		digits = string(doubled)
	}
	if len(digits) == 6 {
		digits += "ff"
	}
	c, err := hex.DecodeString(digits)
	if err != nil || len(c) != 4 {
		return vector.Color{}, false
	}
	return vector.Color(c), true
}

// components parses each part as a fraction of its full value.
func components(parts []string, full [4]float64) (shares [4]float64, ok bool) {
	for i, part := range parts {
		l, ok := parseLength(part)
		if !ok {
			return shares, false
		}
		shares[i] = l.of(full[i]) / full[i]
	}
	return shares, true
}

// fromHSL follows the formula of CSS Color 4.
func fromHSL(c [4]float64) [4]float64 {
	saturation, lightness := min(max(c[1], 0), 1), min(max(c[2], 0), 1)
	channel := func(n float64) float64 {
		k := math.Mod(n+12*(c[0]-math.Floor(c[0])), 12)
		return lightness - saturation*min(lightness, 1-lightness)*max(-1, min(k-3, 9-k, 1))
	}
	return [4]float64{channel(0), channel(8), channel(4), c[3]}
}

func toColor(shares [4]float64) (c vector.Color) {
	for i, share := range shares {
		c[i] = uint8(math.Round(min(max(share, 0), 1) * 255))
	}
	return c
}

// color resolves a colour value in this style, and multiplies its alpha by opacity.
func (s *style) color(value string, opacity float64) vector.Color {
	if value == "currentcolor" {
		value = s.get("color")
	}
	c, _ := ParseColor(value)
	return faded(c, opacity)
}

func faded(c vector.Color, opacity float64) vector.Color {
	c[3] = uint8(math.Round(float64(c[3]) * opacity))
	return c
}
