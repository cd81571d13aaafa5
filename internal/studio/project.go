package studio

import (
	"encoding/json"
	"fmt"
	"path"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/text"
)

const (
	// projectFormat is the version of the settings file, and of a draft.
	projectFormat = 1
	projectSuffix = ".studio.json"
)

// project is the settings file beside a clip. Together with the take, it is all that is needed to make the
// clip again.
type project struct {
	Format int `json:"format"`
	// Source is the name of the file that the take came from, or else "camera" or "drawing".
	Source string `json:"source"`
	// Notes are the tracker's warnings about the take.
	Notes []string `json:"notes,omitempty"`
	// Clip is the version of the clip's file as it was saved. It shows whether the file has since been
	// edited by hand.
	Clip string `json:"clip,omitempty"`
	Edit edit   `json:"edit"`
}

// takeName returns the file name for the take of the named clip. The take is a byte-for-byte copy of its
// source, so the extension follows the source's.
func (p project) takeName(name string) string {
	switch strings.ToLower(path.Ext(p.Source)) {
	case ".txt", ".tum", ".tsv":
		return name + ".take.txt"
	}
	return name + ".take.csv"
}

// parseProject reads a settings file, or a draft, into value.
func parseProject(name string, data []byte, value any) error {
	data = text.Decode(data)
	var head struct{ Format int }
	err := json.Unmarshal(data, &head)
	switch {
	case err != nil:
	case head.Format > projectFormat:
		return fmt.Errorf("%s has format %d, and this version reads only %d: use a newer Kiseki", name, head.Format, projectFormat)
	case head.Format < 1:
		return fmt.Errorf("%s is not a studio's settings file, as it has no format: drop its take on the page to start afresh", name)
	default:
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged (%w): restore it, or drop its take on the page to start afresh", name, err)
	}
	return nil
}

func encodeProject(value any) ([]byte, error) {
	data, err := json.MarshalIndent(value, "", "  ")
	return append(data, '\n'), err
}
