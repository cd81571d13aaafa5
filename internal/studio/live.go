package studio

import (
	"crypto/rand"
	"fmt"
	"image"
	"math"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
)

const (
	// idleLimit is how long a capture waits for its next frame before it ends. A recording is then kept as
	// a draft.
	idleLimit   = 2 * time.Minute
	maxCaptures = 16
	maxSide     = 8192
	// previewFrames is the number of frames after which a preview starts a new session. A session keeps
	// every sighting, so it would otherwise grow without limit.
	previewFrames = 1800
	// adviceFrames is how many frames in a row may lack the target before a preview diagnoses why.
	adviceFrames = 90
)

// liveCapture receives the frames of a page's camera. It previews the tracking, records a take, or collects
// views for a calibration. The first two use session, and the last uses board.
type liveCapture struct {
	mu        sync.Mutex
	recording bool
	settings  capture.Settings
	session   *capture.Session
	board     *calibration.Collector
	// frames counts all frames, and lost counts those since the target was last seen.
	frames, lost int
	advice       string
	idle         *time.Timer
	ended        bool
}

var errCaptureOver = refuse(http.StatusNotFound, "the recording has ended: look for it under Takes")

// beginCapture starts a capture and sends its id. It is a preview, unless the request has ?record or
// ?calibrate.
func (s *Server) beginCapture(w http.ResponseWriter, r *http.Request) (err error) {
	l := &liveCapture{recording: r.URL.Query().Has("record")}
	if r.URL.Query().Has("calibrate") {
		l.board, l.settings.Mirror = calibration.New(calibration.Board{}), r.URL.Query().Has("mirror")
	} else {
		l.settings, err = s.trackingSettings(r)
		if err != nil {
			return err
		}
		l.session, err = capture.NewSession(l.settings)
		if err != nil {
			return err
		}
	}
	if l.recording {
		// If the folder cannot be written to, say so now and not after the take.
		if err := s.folder.makeDraftDir(); err != nil {
			return err
		}
	}
	s.capturesMu.Lock()
	defer s.capturesMu.Unlock()
	if len(s.captures) >= maxCaptures {
		return refuse(http.StatusTooManyRequests, "too many pages are using a camera: close some, and try again in two minutes")
	}
	id := rand.Text()
	l.idle = time.AfterFunc(idleLimit, func() { _, _ = s.endCapture(id, false) })
	s.captures[id] = l
	return reply(w, map[string]string{"id": id})
}

// addFrame gives a capture its next frame. The body is the picture's brightness, one byte for each pixel.
// ?width is its width, and ?t is when it was taken, in seconds.
func (s *Server) addFrame(w http.ResponseWriter, r *http.Request) error {
	s.capturesMu.Lock()
	l := s.captures[r.PathValue("id")]
	s.capturesMu.Unlock()
	pixels, err := readBody(w, r, maxSide*maxSide)
	if err != nil {
		return err
	}
	if l == nil {
		return errCaptureOver
	}
	width, _ := strconv.Atoi(r.URL.Query().Get("width"))
	at, err := strconv.ParseFloat(r.URL.Query().Get("t"), 64)
	if err != nil || !(math.Abs(at) < 1e8) || width < 16 || width > maxSide || len(pixels)%width != 0 || len(pixels) < 16*width {
		return refuse(http.StatusBadRequest, "a frame needs a time, a width and whole rows of pixels")
	}
	answer, err := l.process(&image.Gray{Pix: pixels, Stride: width, Rect: image.Rect(0, 0, width, len(pixels)/width)}, at)
	if err != nil {
		return err
	}
	return reply(w, answer)
}

// overlayLine is a line for the page to draw over the picture, in the picture's pixels.
type overlayLine struct {
	From  [2]float64 `json:"from"`
	To    [2]float64 `json:"to"`
	Color string     `json:"color"`
}

// frameResult is what was found in one frame.
type frameResult struct {
	Found    bool          `json:"found"`
	Anchored bool          `json:"anchored"`
	Markers  int           `json:"markers"`
	Views    int           `json:"views"`
	Lines    []overlayLine `json:"lines"`
	Advice   string        `json:"advice"`
}

// process tracks a frame, or adds it to the calibration.
func (l *liveCapture) process(frame *image.Gray, at float64) (seen frameResult, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ended {
		return seen, errCaptureOver
	}
	l.idle.Reset(idleLimit)
	seen.Lines = []overlayLine{}
	if l.board != nil {
		if l.settings.Mirror {
			frame = capture.Mirrored(frame)
		}
		seen.Found = l.board.Add(frame)
		seen.Views = l.board.Views()
		return seen, nil
	}
	l.frames++
	if !l.recording && l.frames%previewFrames == 0 {
		l.session, err = capture.NewSession(l.settings)
		if err != nil {
			return seen, err
		}
	}
	view, err := l.session.Track(frame, at)
	if err != nil {
		return seen, err
	}
	l.lost++
	if view.Found {
		l.lost, l.advice = 0, ""
	} else if !l.recording && l.lost%adviceFrames == 0 {
		l.advice = ""
		if cause := l.session.Diagnose(); cause != nil {
			l.advice = studioWording.Message(cause)
		}
	}
	seen.Found, seen.Anchored, seen.Markers, seen.Advice = view.Found, view.Anchored, len(view.Markers), l.advice
	for _, each := range view.Lines {
		c := each.Color
		seen.Lines = append(seen.Lines, overlayLine{[2]float64{each.From.X, each.From.Y}, [2]float64{each.To.X, each.To.Y}, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)})
	}
	return seen, nil
}

// finishCapture ends a capture. For a recording it sends the new draft. For a calibration it sends the
// result, if the request has ?solve.
func (s *Server) finishCapture(w http.ResponseWriter, r *http.Request) error {
	result, err := s.endCapture(r.PathValue("id"), r.URL.Query().Has("solve"))
	if err != nil {
		return err
	}
	return reply(w, result)
}

// endCapture ends a capture, and returns the reply for finishCapture. That is nil if there is nothing to
// keep.
func (s *Server) endCapture(id string, solve bool) (any, error) {
	s.capturesMu.Lock()
	l := s.captures[id]
	delete(s.captures, id)
	s.capturesMu.Unlock()
	if l == nil {
		return nil, errCaptureOver
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ended = true
	l.idle.Stop()
	switch {
	case l.board != nil && solve:
		result, err := l.board.Solve()
		if err != nil {
			return nil, err
		}
		return calibrationReply(result, studioWording), nil
	case l.session != nil && l.recording:
		take, err := l.session.Finish()
		if err != nil {
			return nil, err
		}
		d, err := s.addTracked("camera", take, studioWording)
		return draftReply{d, true}, err
	}
	return nil, nil
}
