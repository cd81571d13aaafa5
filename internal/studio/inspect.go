package studio

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"time"
)

// scriptLimit is how long a scene's script may take to start.
const scriptLimit = 8 * time.Second

// snapshot is a scene at its start. All fields but Script come from [Config.StartScript].
type snapshot struct {
	// Script is the file name of the scene's script.
	Script string `json:"script"`
	// Objects are passed on to the page as they are.
	Objects []json.RawMessage `json:"objects"`
	// Assets are the files that the objects name.
	Assets []string `json:"assets"`
	// Anchor is the content of the scene's own anchor file, if it has one.
	Anchor json.RawMessage `json:"anchor"`
	Error  string          `json:"error"`
}

// inspect runs the start of the scene's script. Any failure is reported in the snapshot's Error.
func (s *Server) inspect(ctx context.Context) (shot snapshot) {
	name, text := s.script()
	if text == nil {
		return snapshot{}
	}
	ctx, cancel := context.WithTimeout(ctx, s.scriptLimit)
	defer cancel()
	out, err := s.config.StartScript(ctx, filepath.Join(s.folder.path, name))
	if err == nil {
		err = json.Unmarshal(out, &shot)
	}
	if ctx.Err() != nil {
		shot.Error = fmt.Sprintf("%s did not start within %v: look for a loop that never ends", name, s.scriptLimit)
	} else if err != nil {
		shot.Error = fmt.Sprintf("%s could not be run (%v): try \"mrserver check\" on it", name, err)
	}
	shot.Script = name
	return shot
}
