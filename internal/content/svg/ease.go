package svg

import (
	"fmt"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// eases holds the named easings: first those of a script's tweens, and then those of CSS.
var eases = map[string]vector.Ease{
	"linear":      {},
	"hold":        {Hold: true},
	"in":          {Curve: [4]float64{0.3333, 0, 0.6667, 0}},
	"out":         {Curve: [4]float64{0.3333, 1, 0.6667, 1}},
	"in_out":      {Curve: [4]float64{0.3333, 0, 0.6667, 1}},
	"back":        {Curve: [4]float64{0.3333, 1.5667, 0.6667, 1}},
	"ease":        {Curve: [4]float64{0.25, 0.1, 0.25, 1}},
	"ease-in":     {Curve: [4]float64{0.42, 0, 1, 1}},
	"ease-out":    {Curve: [4]float64{0, 0, 0.58, 1}},
	"ease-in-out": {Curve: [4]float64{0.42, 0, 0.58, 1}},
}

// ParseEase reads the name of an easing, or cubic-bezier(x1, y1, x2, y2).
func ParseEase(text string) (vector.Ease, error) {
	if ease, ok := eases[text]; ok {
		return ease, nil
	}
	inside, isCurve := strings.CutPrefix(text, "cubic-bezier(")
	n, ok := parseNumbers(strings.TrimSuffix(inside, ")"))
	if !isCurve || !ok || len(n) != 4 || min(n[0], n[2]) < 0 || max(n[0], n[2]) > 1 {
		return vector.Ease{}, fmt.Errorf("%.60q is no easing: use linear, hold, in, out, in_out, back, "+
			"or cubic-bezier(x1, y1, x2, y2) with each x from 0 to 1", text)
	}
	return vector.Ease{Curve: [4]float64(n)}, nil
}
