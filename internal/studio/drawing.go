package studio

import (
	"maps"
	"net/http"

	drawings "github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/content/svg"
)

const drawingSuffix = ".kvec"

// routeDrawings adds the drawing editor's routes. The page edits a drawing in unpacked form, but has it
// packed here for the preview, so that the preview shows exactly what a scene will.
func (s *Server) routeDrawings() {
	s.handle("GET /api/drawings", func(w http.ResponseWriter, _ *http.Request) error {
		return reply(w, append([]string{}, s.folder.list(".", drawingSuffix)...))
	})
	s.handle("GET /api/drawings/{name}", s.openDrawing)
	s.handle("PUT /api/drawings/{name}", s.saveDrawing)
	s.handle("POST /api/drawings/pack", packDrawing)
	s.handle("POST /api/drawings/import", importDrawing)
}

// packedDrawing is a reply that holds a drawing in the .kvec format.
type packedDrawing struct {
	Data  []byte   `json:"data"`
	Notes []string `json:"notes,omitempty"`
	Saved versions `json:"saved,omitempty"`
}

func (s *Server) openDrawing(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name") + drawingSuffix
	data, err := s.folder.read(name)
	if err != nil {
		return err
	}
	if _, err := drawings.Decode(data); err != nil {
		return refuse(http.StatusUnprocessableEntity, "%s: %v", name, err)
	}
	return reply(w, packedDrawing{Data: data, Saved: versions{name: version(data)}})
}

// drawingRequest is a drawing from the page, with the versions of files that a save may overwrite.
type drawingRequest struct {
	Drawing drawings.Drawing
	Replace versions
}

func readDrawing(w http.ResponseWriter, r *http.Request) (packed []byte, replace versions, err error) {
	var request drawingRequest
	if err := readJSON(w, r, &request); err != nil {
		return nil, nil, err
	}
	packed, err = drawings.Encode(&request.Drawing, 0)
	return packed, request.Replace, err
}

func packDrawing(w http.ResponseWriter, r *http.Request) error {
	data, _, err := readDrawing(w, r)
	if err != nil {
		return err
	}
	return reply(w, packedDrawing{Data: data})
}

func (s *Server) saveDrawing(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name")
	if err := checkName(name); err != nil {
		return err
	}
	data, replace, err := readDrawing(w, r)
	if err != nil {
		return err
	}
	answer := packedDrawing{Data: data}
	answer.Saved, err = s.folder.save(replace, file{name + drawingSuffix, data})
	if err != nil {
		return err
	}
	if len(data) > svg.MaxPacked {
		answer.Notes = []string{"It is over the 1 MiB that a scene takes: remove shapes or keyframes."}
	}
	return reply(w, answer)
}

// importDrawing makes a drawing from the SVG files that the page sends. Each file becomes a keyframe, in
// the order of their names.
func importDrawing(w http.ResponseWriter, r *http.Request) error {
	var files map[string][]byte
	if err := readJSON(w, r, &files); err != nil {
		return err
	}
	var pages []*svg.Page
	for _, name := range svg.Sorted(maps.Keys(files)) {
		page, err := svg.Read(name, files[name])
		if err != nil {
			return err
		}
		pages = append(pages, page)
	}
	if len(pages) == 0 {
		return refuse(http.StatusBadRequest, "there are no files: choose one SVG file for each keyframe")
	}
	drawing, notes, err := svg.Sequence(pages, 1, drawings.Ease{})
	if err != nil {
		return err
	}
	data, err := drawings.Encode(drawing, 0)
	if err != nil {
		return err
	}
	return reply(w, packedDrawing{Data: data, Notes: notes})
}
