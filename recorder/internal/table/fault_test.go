package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

func TestAnErrorGivesItsLineAndTheOptionsThatSettleIt(t *testing.T) {
	const rows = "0,0,0,0\n0.1,0,0,0.1\n"
	flags := map[string]string{
		"body": "--body", "columns": "--columns", "unit": "--unit", "timeUnit": "--time-unit", "rate": "--rate",
		"angleUnit": "--angle-unit", "euler": "--euler", "quaternion": "--quaternion", "decimal": "--decimal",
	}
	for _, c := range []struct {
		text    string
		given   Options
		line    int
		options string
	}{
		{"t,x,y,z\n" + rows + "0.2,0,oops,0\n0.3,0,0,0\n", Options{}, 4, ""},
		{"a,b,c,d\n" + rows, Options{}, 1, "columns"},
		{"n,x,y,z\n" + rows, Options{}, 0, "rate columns"},
		{"t,x,y,z\n0,0,0,0\n1,0,0,1\n", Options{}, 0, "timeUnit rate"},
		{"t,x,y,z\n0,0,0,0\n0.1,0,0,100\n", Options{}, 0, "unit"},
		{"t;x;y;z\n0;1,234;0;0\n1;1,235;0;0\n", Options{}, 2, "decimal"},
		{"t,x,y,z,q0,q1,q2,q3\n0,0,0,0,1,0,0,0\n", Options{}, 0, "quaternion"},
		{"t,x,y,z,yaw (gon)\n0,0,0,0,1\n0.1,0,0,0,2\n", Options{}, 0, "angleUnit"},
		{"t,x,y,z\n" + rows, Options{Body: "hand"}, 0, "body"},
		{"t,x,y,z\n" + rows, Options{Rate: -1}, 0, "rate"},
		{"t,x,y,z\n" + rows, Options{Unit: "yd", Euler: "abc"}, 0, "unit euler"},
	} {
		_, err := Read([]byte(c.text), c.given)
		got, ok := errors.AsType[*fileerr.Error](err)
		if !ok || got.Line != c.line || strings.Join(got.Options, " ") != c.options {
			t.Errorf("%q: got %#v, want line %d and the options %q", c.text, err, c.line, c.options)
			continue
		}
		for option, flag := range flags {
			if strings.Contains(err.Error(), flag) != slices.Contains(got.Options, option) {
				t.Errorf("%q and its options %q disagree about %s", err, got.Options, flag)
			}
		}
	}
}
