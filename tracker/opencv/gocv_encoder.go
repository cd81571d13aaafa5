//go:build opencv

package opencv

import (
	"errors"
	"image"
	"path/filepath"
	"strings"

	"gocv.io/x/gocv"

	"github.com/kiseki-mr/kiseki/internal/camera/overlay"
	"github.com/kiseki-mr/kiseki/tracker/opencv/internal/cv"
)

// A build with OpenCV can write an overlay on a machine without the program ffmpeg.
func init() { overlay.BuiltIn = createVideo }

type gocvEncoder struct{ *gocv.VideoWriter }

func createVideo(path string, rate float64, size image.Point) (overlay.Encoder, error) {
	cv.Quiet()
	codecs := []string{"avc1", "mp4v"}
	if strings.EqualFold(filepath.Ext(path), ".avi") {
		codecs = []string{"MJPG"}
	}
	for _, codec := range codecs {
		video, err := gocv.VideoWriterFile(path, codec, rate, size.X, size.Y, true)
		if err != nil {
			return nil, err
		}
		if video.IsOpened() {
			return gocvEncoder{video}, nil
		}
		_ = video.Close()
	}
	return nil, errors.New("check that its folder exists and that you may write there")
}

func (e gocvEncoder) Write(frame *image.RGBA) error {
	given, err := gocv.NewMatFromBytes(frame.Rect.Dy(), frame.Rect.Dx(), gocv.MatTypeCV8UC4, frame.Pix)
	if err != nil {
		return err
	}
	defer given.Close()
	picture := gocv.NewMat()
	defer picture.Close()
	gocv.CvtColor(given, &picture, gocv.ColorRGBAToBGR)
	return e.VideoWriter.Write(picture)
}
