//go:build opencv

package cv

import (
	"errors"
	"image"
	"image/color"

	"gocv.io/x/gocv"

	"github.com/kiseki-mr/kiseki/internal/camera/vision"
)

type gocvEncoder struct {
	*gocv.VideoWriter
	size image.Point
}

func (routines) OpenEncoder(path, codec string, rate float64, size image.Point) (vision.Encoder, error) {
	video, err := gocv.VideoWriterFile(path, codec, rate, size.X, size.Y, true)
	if err != nil {
		return nil, err
	}
	if !video.IsOpened() {
		return nil, errors.Join(errors.New("check that its folder exists and that you may write there"), video.Close())
	}
	return gocvEncoder{video, size}, nil
}

func (e gocvEncoder) Encode(frame *image.RGBA, lines []vision.Line, caption string) error {
	size := frame.Rect.Size()
	given, err := gocv.NewMatFromBytes(size.Y, size.X, gocv.MatTypeCV8UC4, frame.Pix)
	if err != nil {
		return err
	}
	defer given.Close()
	picture := gocv.NewMat()
	defer picture.Close()
	gocv.CvtColor(given, &picture, gocv.ColorRGBAToBGR)
	pen := max(size.X, size.Y)/900 + 1
	for _, l := range lines {
		gocv.Line(&picture, image.Pt(int(l.From.X+0.5), int(l.From.Y+0.5)), image.Pt(int(l.To.X+0.5), int(l.To.Y+0.5)), l.Color, pen)
	}
	scale := float64(size.X) / 1500
	at := image.Pt(int(20*scale), int(45*scale))
	gocv.PutTextWithParams(&picture, caption, at, gocv.FontHersheySimplex, scale, color.RGBA{A: 255}, pen+3, gocv.LineAA, false)
	gocv.PutTextWithParams(&picture, caption, at, gocv.FontHersheySimplex, scale, color.RGBA{255, 255, 255, 255}, pen, gocv.LineAA, false)
	if size != e.size {
		gocv.Resize(picture, &picture, e.size, 0, 0, gocv.InterpolationArea)
	}
	return e.Write(picture)
}
