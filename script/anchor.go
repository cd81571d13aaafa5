package script

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
)

func anchor(c call) int {
	target := c.settings("target").field("target")
	c.s.options.AnchorFile(target.path())
	if err := c.s.loadAnchor(target.file()); err != nil {
		c.fail("%v", err)
	}
	return 0
}

// loadUnnamedAnchor gives a script that has named no target the one in the file beside it, if there is such
// a file. The file is named after the script, because several scenes can share a folder.
func (s *Scene) loadUnnamedAnchor() error {
	if s.state.Settings.Anchor != "" {
		return nil
	}
	name := strings.TrimSuffix(s.source.Main, path.Ext(s.source.Main)) + ".anchor.json"
	s.options.AnchorFile(name)
	if err := s.loadAnchor(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// loadAnchor makes the target in a file the scene's anchor. It parses the target, so that a mistake is
// reported to the author and not on a tablet. Clients then get it in one normalised form.
func (s *Scene) loadAnchor(name string) error {
	text, err := s.readText(name)
	if err != nil {
		return err
	}
	target, err := tracker.ParseTarget([]byte(text))
	if err != nil {
		return fileerr.In(s.path(name), err)
	}
	plain := target.JSON()
	if len(plain) > maxTarget {
		return fileerr.At(s.path(name), 0, "larger than the limit of %d KiB", maxTarget>>10)
	}
	s.state.Settings.Anchor = string(plain)
	return nil
}
