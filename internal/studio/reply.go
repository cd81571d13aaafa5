package studio

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// maxJSON limits the size of a JSON request. The largest ones hold the keys of a long clip.
const maxJSON = 64 << 20

// problem is an error as the page receives it, with its HTTP status. web/src/ui/request.ts reads it.
type problem struct {
	status  int
	Message string `json:"error"`
	// Conflicts are the files that a save would overwrite, with their present versions.
	Conflicts versions `json:"conflicts,omitempty"`
	// File, Line and Options are those of a [fileerr.Error], and Action is that of a [fileerr.Problem].
	// The page decides from them what to offer the author.
	File    string         `json:"file,omitempty"`
	Line    int            `json:"line,omitempty"`
	Options []string       `json:"options,omitempty"`
	Action  fileerr.Action `json:"action,omitempty"`
}

func (p *problem) Error() string { return p.Message }

// refuse returns an error that is sent with the given HTTP status.
func refuse(status int, format string, values ...any) error {
	return &problem{status: status, Message: fmt.Sprintf(format, values...)}
}

// handle adds a route, and sends any error from it as a [problem]. The page shows the message to the
// author, so it should say what to do.
func (s *Server) handle(pattern string, route func(http.ResponseWriter, *http.Request) error) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if err := route(w, r); err != nil {
			p := asProblem(err, studioWording)
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(p.status)
			_ = json.NewEncoder(w).Encode(p)
		}
	})
}

// asProblem chooses an error's status, words its message and copies its fields.
func asProblem(err error, wording fileerr.Wording) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if large, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return &problem{status: http.StatusRequestEntityTooLarge, Message: fmt.Sprintf("it is over the studio's limit of %d MiB: cut it down first", large.Limit>>20)}
	}
	p := &problem{status: http.StatusUnprocessableEntity, Message: wording.Message(err)}
	if errors.Is(err, fs.ErrNotExist) {
		p.status = http.StatusNotFound
	}
	if inFile, ok := errors.AsType[*fileerr.Error](err); ok {
		p.File, p.Line, p.Options = wording.FileName(inFile.File), inFile.Line, inFile.Options
	}
	if remediable, ok := errors.AsType[*fileerr.Problem](err); ok {
		p.Action = remediable.Action
	}
	return p
}

// reply sends a value as JSON.
func reply(w http.ResponseWriter, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return replyBytes(w, "application/json", data)
}

// replyBytes sends a body of any type. A failed write means that the page has gone, so it is no error.
func replyBytes(w http.ResponseWriter, contentType string, data []byte) error {
	w.Header().Set("Content-Type", contentType)
	_, _ = w.Write(data)
	return nil
}

// readBody returns a request's body, of at most limit bytes.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	return io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
}

// readJSON decodes a request's body.
func readJSON(w http.ResponseWriter, r *http.Request, value any) error {
	data, err := readBody(w, r, maxJSON)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, value); err != nil {
		return refuse(http.StatusBadRequest, "the request cannot be read (%v): reload the page", err)
	}
	return nil
}
