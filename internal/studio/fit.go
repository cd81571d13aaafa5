package studio

import (
	"net/http"
	"sync"

	"github.com/kiseki-mr/kiseki/recorder"
)

// fitter caches the last take that it read and the last fit. Moving a slider then costs one fit and no
// reading, and dragging a key costs neither. readKey and fitKey are fingerprints of the inputs to each.
type fitter struct {
	mu        sync.Mutex
	readKey   string
	take      recorder.Take
	overview  []float32
	fitKey    string
	fitResult *recorder.Result
}

// fitted is the result of applying an edit to a take.
type fitted struct {
	*recorder.Result
	take     recorder.Take
	overview []float32
	lua      []byte
}

func (f *fitter) fit(folder *folder, d *draft, e edit) (out fitted, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	readKey := fingerprint(d.ID, e.Read)
	if readKey != f.readKey {
		data, err := folder.read(draftFile(d.ID, ".take"))
		if err != nil {
			return out, err
		}
		take, err := recorder.ReadTake(d.Source, data, e.Read.forRecorder())
		if err != nil {
			return out, err
		}
		f.readKey, f.take, f.overview = readKey, take, speeds(take.Samples)
	}
	if fitKey := fingerprint(readKey, e.Settings); fitKey != f.fitKey {
		result, err := recorder.Fit(f.take, e.Settings.forRecorder())
		if err != nil {
			return out, err
		}
		f.fitKey, f.fitResult = fitKey, result
	}
	result := new(*f.fitResult)
	if len(e.Keys) > 0 {
		result, err = result.WithKeys(curveOf(e.Keys))
		if err != nil {
			return out, err
		}
		result.Clip.Settings += " (keys then edited by hand)"
	}
	result.Clip.Name = e.Name
	lua, err := result.Clip.Lua()
	return fitted{result, f.take, f.overview, lua}, err
}

// refit fits a draft with the edit in the request, and sends everything that the page draws. It stores
// nothing.
func (s *Server) refit(w http.ResponseWriter, r *http.Request) error {
	d, err := s.folder.draft(r.PathValue("id"))
	if err != nil {
		return err
	}
	var e edit
	if err := readJSON(w, r, &e); err != nil {
		return err
	}
	result, err := s.fitter.fit(s.folder, d, e)
	if err != nil {
		return err
	}
	line := ""
	if checkName(e.Name) == nil && e.Look.check() == nil {
		_, script := s.script()
		line = e.playLine(script)
	}
	data, err := result.encode(line)
	if err != nil {
		return err
	}
	return replyBytes(w, "application/octet-stream", data)
}
