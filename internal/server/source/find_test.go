package source

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

func TestAModuleIsNoSceneHoweverItWasSaved(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string]string{
		"room.lua":    `scene.spawn{}`,
		"marked.lua":  "\xef\xbb\xbfreturn {}",
		"wide.lua":    "\xff\xfer\x00e\x00t\x00u\x00r\x00n\x00 \x001\x00",
		"old-mac.lua": "local a = 1\rreturn a\r",
	} {
		testwait.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600))
	}
	scenes, err := Find([]string{dir})
	if err != nil || len(scenes) != 1 || scenes[0].GetName() != "room" {
		t.Errorf("got %v, %v", scenes, err)
	}
}
