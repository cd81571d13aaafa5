package studio

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

const (
	maxVideo = 8 << 30
	// progressInterval is the least time between two lines of progress.
	progressInterval = 100 * time.Millisecond
)

// videoTypes are the extensions that are accepted. Playlists are not among them, because a playlist could
// make the decoder read other files.
var videoTypes = []string{".mp4", ".m4v", ".mov", ".webm", ".mkv", ".avi", ".y4m", ".mts", ".mpg", ".3gp"}

// checkDecoder returns an error if no video can be read on this machine, so that the author hears of it before
// a long upload. A live camera needs no decoder, since the page sends its pixels.
func checkDecoder() error {
	if opencv.Available {
		return nil
	}
	return ffmpeg.Find()
}

// trackVideo makes a take from an uploaded video, or a calibration if the request has ?calibrate. The reply
// is one JSON object on each line: first progress, and then the result or a [problem].
func (s *Server) trackVideo(w http.ResponseWriter, r *http.Request) error {
	name := r.URL.Query().Get("name")
	extension := strings.ToLower(path.Ext(name))
	if err := checkDecoder(); err != nil {
		return err
	}
	if !slices.Contains(videoTypes, extension) {
		return refuse(http.StatusBadRequest, "%s is no video that the studio reads: save it as %s", name, strings.Join(videoTypes[:6], ", "))
	}
	settings, err := s.trackingSettings(r)
	if err != nil {
		return err
	}
	if err := s.folder.makeDraftDir(); err != nil {
		return err
	}
	upload := draftFile("film-"+rand.Text(), extension)
	defer func() { _ = s.folder.root.Remove(upload) }()
	if err := s.folder.create(upload, http.MaxBytesReader(w, r.Body, maxVideo)); err != nil {
		if _, large := errors.AsType[*http.MaxBytesError](err); large {
			return err
		}
		return s.folder.writeError(name, err)
	}

	w.Header().Set("Content-Type", "application/x-ndjson")
	send := func(line any) {
		_ = json.NewEncoder(w).Encode(line) // a page that has gone cancels the request
		_ = http.NewResponseController(w).Flush()
	}
	var last time.Time
	progress := func(done, count, found int) {
		if time.Since(last) > progressInterval {
			last = time.Now()
			send(map[string]any{"done": done, "count": count, "found": found})
		}
	}
	video := video{name, filepath.Join(s.folder.path, upload), settings, progress}
	var result any
	if r.URL.Query().Has("calibrate") {
		result, err = video.calibrate(r.Context())
	} else {
		result, err = s.track(r.Context(), video)
	}
	if err != nil {
		send(asProblem(err, video.wording()))
	} else {
		send(map[string]any{"result": result})
	}
	return nil
}

// video is an uploaded video. name is the author's name for it, and path is its temporary copy.
type video struct {
	name, path string
	settings   capture.Settings
	progress   func(done, count, found int)
}

// wording makes messages name the author's file, not the temporary copy that was read.
func (v video) wording() fileerr.Wording {
	return fileerr.Wording{Actions: studioWording.Actions, Files: map[string]string{v.path: v.name}}
}

func (v video) calibrate(ctx context.Context) (any, error) {
	result, err := calibration.FromSource(ctx, v.path, opencv.Options{Mirror: v.settings.Mirror}, calibration.Settings{},
		func(source *opencv.Source, done, views int) { v.progress(done, source.Count, views) })
	if err != nil {
		return nil, err
	}
	return calibrationReply(result, v.wording()), nil
}

// track tracks a video, and stores the take as a draft. If the page goes away meanwhile, as on a reload,
// the frames so far are kept.
func (s *Server) track(ctx context.Context, v video) (any, error) {
	found := 0
	take, err := capture.Record(ctx, v.path, opencv.Options{}, v.settings, func(p capture.Progress) error {
		if p.Found {
			found++
		}
		v.progress(p.Done, p.Source.Count, found)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		take.Warnings = append(take.Warnings,
			errors.New("tracking was stopped, so the take holds only the video's start: drop the video again for all of it"))
	}
	d, err := s.addTracked(v.name, take, v.wording())
	return draftReply{d, true}, err
}
