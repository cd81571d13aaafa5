package printout_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/printout"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestTheDefaultsAreTheBuiltInTargets(t *testing.T) {
	for kind, want := range map[string]tracker.Target{"cube": tracker.DefaultCube(), "anchor": tracker.DefaultAnchor(), "board": tracker.DefaultBoard()} {
		if made, err := printout.Make(printout.Order{Kind: kind, Paper: "letter"}); err != nil || !bytes.Equal(made.Target.JSON(), want.JSON()) {
			t.Errorf("%s: got %s, %v", kind, made.Target.JSON(), err)
		}
	}
}

func TestImpossibleOrdersSayWhatFits(t *testing.T) {
	for want, order := range map[string]printout.Order{
		"at most 174 mm":    {Kind: "cube", Size: 0.2},
		"at most 56 mm":     {Kind: "cube", Size: 0.07, Marker: 0.065},
		"at most 62 mm":     {Kind: "anchor", Marker: 0.08},
		"at least 5 mm":     {Kind: "board", Marker: 0.001},
		"from 0 to 44":      {Kind: "cube", FirstID: new(45)},
		"cannot be changed": {Kind: "room", Marker: 0.05},
		"none of a4":        {Kind: "cube", Paper: "b5"},
		"none of cube":      {Kind: "ball"},
	} {
		if _, err := printout.Make(order); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", order, err, want)
		}
	}
}
