package studio

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/http"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/printout"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
)

// cameraFile is the name of the calibration in the scene's folder.
const cameraFile = "camera.yml"

func (s *Server) routeCamera() {
	s.handle("GET /api/camera", s.describeCamera)
	s.handle("PUT /api/camera", s.saveCamera)
	s.handle("GET /api/print/{kind}", printTarget)
	s.handle("POST /api/films", s.trackVideo)
	s.handle("POST /api/captures", s.beginCapture)
	s.handle("POST /api/captures/{id}/frames", s.addFrame)
	s.handle("POST /api/captures/{id}/finish", s.finishCapture)
}

// camera returns the folder's calibration, or nil if it has none.
func (f *folder) camera() (*tracker.Camera, error) {
	data, err := f.read(cameraFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	camera, err := tracker.ParseCamera(data)
	if err != nil {
		return nil, fileerr.In(cameraFile, err)
	}
	return &camera, nil
}

// lens is what the page shows of a calibration. FOV is the horizontal field of view, in radians.
type lens struct {
	Width  int     `json:"width"`
	Height int     `json:"height"`
	FOV    float64 `json:"fov"`
}

func lensOf(c *tracker.Camera) *lens {
	if c == nil {
		return nil
	}
	if c.Fisheye && c.Width > 0 {
		return &lens{c.Width, c.Height, calibration.FieldOfView(*c)}
	}
	return &lens{c.Width, c.Height, 2 * math.Atan(max(float64(c.Width)/2, c.Cx)/c.Fx)}
}

// describeCamera sends the folder's calibration or what is wrong with it, and why no video can be read, if so.
func (s *Server) describeCamera(w http.ResponseWriter, _ *http.Request) error {
	camera, err := s.folder.camera()
	answer := map[string]any{"lens": lensOf(camera), "unavailable": "", "error": ""}
	if err != nil {
		answer["error"] = studioWording.Message(err)
	}
	if err := checkDecoder(); err != nil {
		answer["unavailable"] = err.Error()
	}
	return reply(w, answer)
}

// saveCamera accepts a camera file in any format that the tracker reads, and stores it as OpenCV's YAML.
func (s *Server) saveCamera(w http.ResponseWriter, r *http.Request) error {
	data, err := readBody(w, r, 16<<20)
	if err != nil {
		return err
	}
	camera, err := tracker.ParseCamera(data)
	if err != nil {
		return fmt.Errorf("this is not a camera file: %w", err)
	}
	if _, err := s.folder.save(replaceableVersions(r), file{cameraFile, camera.YAML()}); err != nil {
		return err
	}
	return s.describeCamera(w, r)
}

// calibrationReply describes a new calibration to the page, which may then save it.
func calibrationReply(result calibration.Result, wording fileerr.Wording) map[string]any {
	return map[string]any{
		"file": string(result.Camera.YAML()), "lens": lensOf(&result.Camera),
		"views": result.Views, "error": result.Error, "advice": messages(result.Advice, wording),
	}
}

func printTarget(w http.ResponseWriter, r *http.Request) error {
	order := printout.Order{Kind: r.PathValue("kind"), Paper: r.URL.Query().Get("paper")}
	sheet, err := printout.Make(order)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="kiseki-%s.pdf"`, order.Kind))
	return replyBytes(w, "application/pdf", sheet.PDF)
}

// trackingSettings returns the tracker's settings for a request. ?calibrated asks for the folder's
// calibration, and ?mirror undoes a mirrored camera.
func (s *Server) trackingSettings(r *http.Request) (settings capture.Settings, err error) {
	settings = capture.Settings{Target: s.config.Target, Anchor: s.anchor(), Mirror: r.URL.Query().Has("mirror")}
	if _, err := capture.NewSession(settings); err != nil {
		// The scene's anchor shares a marker with the target, as when the cube is the anchor. Track without
		// it.
		settings.Anchor, settings.NoAnchor = nil, true
	}
	if r.URL.Query().Has("calibrated") {
		settings.Camera, err = s.folder.camera()
	}
	return settings, err
}

// addTracked stores a take from the tracker as a draft, with its warnings as the draft's notes.
func (s *Server) addTracked(source string, take capture.Take, wording fileerr.Wording) (*draft, error) {
	p := project{Source: source, Notes: messages(take.Warnings, wording), Edit: defaultEdit()}
	p.Edit.Read = ownReadOptions
	if !take.Anchored {
		p.Notes = append(p.Notes, "no anchor was seen, so the camera stands at the origin: move the path to where it belongs")
	}
	return s.addTake(p, take.CSV())
}
