package fileerr_test

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

func TestTheMessageJoinsThePartsThatAreSet(t *testing.T) {
	atLine := fileerr.At("", 7, "%d cells", 2).WithRemedy("mend the line")
	for want, err := range map[string]error{
		"a.obj:7: no vertex":                    fileerr.At("a.obj", 7, "no vertex"),
		"line 7: 2 cells: mend the line":        atLine,
		"a.csv: line 7: 2 cells: mend the line": fileerr.In("a.csv", atLine),
		"a.csv: EOF":                            fileerr.In("a.csv", io.EOF),
		"a.zip: a.obj:7: no vertex":             fileerr.In("a.zip", fileerr.At("a.obj", 7, "no vertex")),
		"a.csv: row: line 7: no time":           fileerr.In("a.csv", fmt.Errorf("row: %w", fileerr.At("", 7, "no time"))),
	} {
		if err.Error() != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

func TestNamingTheFileKeepsTheOtherFields(t *testing.T) {
	inner := fileerr.At("", 7, "cut short: %w", io.EOF).WithRemedy("copy it again")
	err := fmt.Errorf("cannot fit: %w", fileerr.In("a.csv", inner))
	got, ok := errors.AsType[*fileerr.Error](err)
	if !ok || got.File != "a.csv" || got.Line != 7 || got.Remedy != "copy it again" || !errors.Is(err, io.EOF) {
		t.Errorf("got %#v", got)
	}
	if inner.File != "" {
		t.Error("the reader's own error was changed")
	}
	if err := fileerr.In("a.csv", nil); err != nil {
		t.Errorf("no error became %v", err)
	}
}
