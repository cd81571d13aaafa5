package studio

import (
	"cmp"
	"encoding/json"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

func (s *Server) routeTakes() {
	s.handle("GET /api/library", s.library)
	s.handle("POST /api/takes", s.uploadTake)
	s.handle("GET /api/takes/{id}", s.withDraft(replyDraft))
	s.handle("PUT /api/takes/{id}", s.withDraft(s.storeEdit))
	s.handle("DELETE /api/takes/{id}", s.withDraft(s.discard))
	s.handle("POST /api/takes/{id}/save", s.withDraft(s.saveClip))
	s.handle("POST /api/takes/{id}/play", s.withDraft(s.addToScene))
	s.handle("POST /api/takes/{id}/fit", s.refit)
	s.handle("POST /api/clips/{name}/open", s.openClip)
}

// withDraft loads the draft that the path's id names, and passes it to a route. No other request can change
// a draft until the route returns.
func (s *Server) withDraft(route func(http.ResponseWriter, *http.Request, *draft) error) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		s.draftsMu.Lock()
		defer s.draftsMu.Unlock()
		d, err := s.folder.draft(r.PathValue("id"))
		if err != nil {
			return err
		}
		return route(w, r, d)
	}
}

// entry is an item in the page's list of takes. It is an unsaved draft if it has an id, and otherwise a
// saved clip.
type entry struct {
	ID       string    `json:"id,omitempty"`
	Name     string    `json:"name"`
	Source   string    `json:"source,omitempty"`
	Modified time.Time `json:"modified"`
}

func (s *Server) library(w http.ResponseWriter, _ *http.Request) error {
	entries := []entry{}
	for _, d := range s.folder.drafts() {
		if d.unsaved() {
			entries = append(entries, entry{d.ID, d.Edit.Name, d.Source, d.Modified})
		}
	}
	for _, name := range s.folder.list(".", projectSuffix) {
		if info, err := s.folder.root.Stat(name + projectSuffix); err == nil {
			entries = append(entries, entry{Name: name, Modified: info.ModTime()})
		}
	}
	return reply(w, entries)
}

// draftReply is a draft as the page receives it.
type draftReply struct {
	*draft
	Unsaved bool `json:"unsaved"`
}

func replyDraft(w http.ResponseWriter, _ *http.Request, d *draft) error {
	return reply(w, draftReply{d, d.unsaved()})
}

// ownReadOptions gives the units of a take that the studio has made itself, so that they are not guessed.
var ownReadOptions = readOptions{Unit: "m", TimeUnit: "s"}

// uploadTake makes a draft from a motion file, whose name is in ?name. Without a name, the body is a path
// that was drawn on the page.
func (s *Server) uploadTake(w http.ResponseWriter, r *http.Request) error {
	data, err := readBody(w, r, maxFile)
	if err != nil {
		return err
	}
	query := r.URL.Query()
	p := project{Source: cmp.Or(query.Get("name"), "drawing"), Edit: defaultEdit()}
	if err := json.Unmarshal([]byte(cmp.Or(query.Get("read"), "{}")), &p.Edit.Read); err != nil {
		return refuse(http.StatusBadRequest, "the options for reading are malformed: %v", err)
	}
	if !query.Has("name") {
		p.Edit.Read = ownReadOptions
	}
	d, err := s.addTake(p, data)
	if err != nil {
		return err
	}
	return replyDraft(w, r, d)
}

// defaultNames gives a new clip its name if its source is not a file.
var defaultNames = map[string]string{"drawing": "path", "camera": "recording"}

// addTake checks that a take can be read, chooses a name and a look for it, and stores it as a draft.
func (s *Server) addTake(p project, data []byte) (*draft, error) {
	take, err := recorder.ReadTake(p.Source, data, p.Edit.Read.forRecorder())
	if err != nil {
		return nil, err
	}
	if n := len(take.Samples); n < 2 || take.Samples[n-1].Time == take.Samples[0].Time {
		return nil, refuse(http.StatusUnprocessableEntity, "%s holds only one moment, and a path needs at least two: record for longer", p.Source)
	}
	p.Edit.Look.Size = previewSize(take)
	// A path with no rotation of its own, such as a drawn one, looks best facing the way it goes.
	p.Edit.Look.Face = !slices.ContainsFunc(take.Samples, func(s motion.Sample) bool { return s.Rotation.Unit() != motion.Identity() })
	s.draftsMu.Lock()
	defer s.draftsMu.Unlock()
	stem := strings.TrimSuffix(strings.TrimSuffix(p.Source, path.Ext(p.Source)), ".take")
	p.Edit.Name = s.folder.freeName(cmp.Or(defaultNames[p.Source], stem))
	d := &draft{project: p}
	return d, s.folder.addDraft(d, data)
}

func (s *Server) storeEdit(w http.ResponseWriter, r *http.Request, d *draft) error {
	if err := readJSON(w, r, &d.Edit); err != nil {
		return err
	}
	return s.folder.storeDraft(d)
}

func (s *Server) discard(_ http.ResponseWriter, _ *http.Request, d *draft) error {
	return s.folder.removeDraft(d.ID)
}
