package text_test

import (
	"errors"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/text"
)

func TestEveryMarkedEncodingGivesTheSameText(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":         "é\n1",
		"marked UTF-8":  "\xef\xbb\xbfé\r\n1",
		"old Mac":       "é\r1",
		"UTF-16 little": "\xff\xfe\xe9\x00\r\x00\n\x001\x00",
		"UTF-16 big":    "\xfe\xff\x00\xe9\x00\n\x001",
		"UTF-32 little": "\xff\xfe\x00\x00\xe9\x00\x00\x00\n\x00\x00\x001\x00\x00\x00",
		"UTF-32 big":    "\x00\x00\xfe\xff\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x001",
	} {
		if got, err := text.Plain([]byte(data)); err != nil || string(got) != "é\n1" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
		if got := text.UnixLines(text.Guess([]byte(data))); string(got) != "é\n1" {
			t.Errorf("%s: guessed %q", name, got)
		}
	}
}

func TestDecodeLeavesUnmarkedBytesAlone(t *testing.T) {
	for _, data := range []string{"", "\xff", "caf\xe9\r\n", "a\xef\xbb\xbf"} {
		if got := text.Decode([]byte(data)); string(got) != data {
			t.Errorf("%q became %q", data, got)
		}
	}
}

func TestAFileThatEndsInMidCharacterKeepsTheRest(t *testing.T) {
	for _, data := range []string{"\xff\xfea\x00b", "\xff\xfe\x00\x00a\x00\x00\x00b\x00"} {
		if got := text.Decode([]byte(data)); string(got) != "a\uFFFD" {
			t.Errorf("%q became %q", data, got)
		}
	}
}

func TestPlainRefusesWhatIsNotText(t *testing.T) {
	for _, data := range []string{"a\x00b\x00", "\x89PNG\r\n\x1a\n\x00\x00"} {
		if _, err := text.Plain([]byte(data)); !errors.Is(err, text.ErrBinary) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestGuessFindsUnmarkedEncodings(t *testing.T) {
	for data, want := range map[string]string{
		"t\x00,\x00x\x00,\x00y\x00,\x00z\x00\n\x00": "t,x,y,z\n",
		"\x00t\x00,\x00x\x00,\x00y\x00,\x00z\x00\n": "t,x,y,z\n",
		"\x8e\x9e\x8a\xd4,x":                        "時間,x",
		"yaw (\xb0),x (\xb5m)":                      "yaw (°),x (µm)",
		"\xef\xbb\xbfyaw (\xb0)":                    "yaw (°)",
	} {
		if got := text.Guess([]byte(data)); string(got) != want {
			t.Errorf("%q: got %q, want %q", data, got, want)
		}
	}
}

func TestLineAt(t *testing.T) {
	for offset, want := range map[int64]int{-1: 1, 0: 1, 1: 1, 2: 2, 4: 3, 99: 3} {
		if got := text.LineAt([]byte("a\nb\nc"), offset); got != want {
			t.Errorf("offset %d: got line %d, want %d", offset, got, want)
		}
	}
}
