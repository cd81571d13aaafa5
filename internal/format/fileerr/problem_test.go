package fileerr_test

import (
	"errors"
	"io"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

func TestEachFrontEndWordsAProblemFromItsFields(t *testing.T) {
	inner := fileerr.Problemf("%v after %d frames: %v", io.EOF, 3, fileerr.Mirror)
	err := fileerr.Problemf("%v; tmp.mp4 is kept", fileerr.In("tmp.mp4", inner))
	if err.Action != fileerr.Mirror || !errors.Is(err, io.EOF) {
		t.Errorf("got %#v", err)
	}
	page := fileerr.Wording{Actions: map[fileerr.Action]string{fileerr.Mirror: "tick the box"}, Files: map[string]string{"tmp.mp4": "a.mp4"}}
	// Only the fields are worded anew. The same name in the message's own text stays.
	if got, want := page.Message(err), "a.mp4: EOF after 3 frames: tick the box; tmp.mp4 is kept"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := err.Error(), "tmp.mp4: EOF after 3 frames: pass --mirror; tmp.mp4 is kept"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestACauseThatNamesItsLineIsNotGivenItTwice(t *testing.T) {
	err := fileerr.In("a.json", fileerr.OnLine(7, errors.New("line 7 is not valid")))
	got, ok := errors.AsType[*fileerr.Error](err)
	if !ok || got.Line != 7 || err.Error() != "a.json: line 7 is not valid" {
		t.Errorf("got %#v", got)
	}
}
