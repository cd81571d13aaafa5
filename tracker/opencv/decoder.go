//go:build opencv

package opencv

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"gocv.io/x/gocv"

	"github.com/kiseki-mr/kiseki/tracker/opencv/internal/cv"
)

// Available reports whether this build has OpenCV.
const Available = true

// orientationAuto is CAP_PROP_ORIENTATION_AUTO. It is switched off, because OpenCV 4.6 rotates frames the
// wrong way.
const orientationAuto gocv.VideoCaptureProperties = 49

// gocvDecoder reads frames through gocv. It reuses its Mats for every frame: raw holds the decoded picture,
// and stored holds that picture converted but not yet rotated.
type gocvDecoder struct {
	source      *Source
	options     Options
	video       *gocv.VideoCapture // nil for images
	raw, stored gocv.Mat
	count       int
	start       time.Time
}

func openDecoder(s *Source, options Options) (_ decoder, err error) {
	d := &gocvDecoder{source: s, options: options, raw: gocv.NewMat(), stored: gocv.NewMat()}
	cv.KeepHeap()
	if s.camera {
		err = d.openCamera()
	} else if !s.Photos {
		err = d.openVideo()
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	if d.video != nil {
		if rate := d.video.Get(gocv.VideoCaptureFPS); rate > 0 && rate < 5000 {
			s.Rate = rate
		}
	}
	return d, nil
}

func (d *gocvDecoder) openCamera() (err error) {
	if number, notNumber := strconv.Atoi(d.source.name); notNumber == nil {
		d.video, err = gocv.VideoCaptureDevice(number)
	} else {
		d.video, err = gocv.VideoCaptureFileWithAPI(d.source.name, gocv.VideoCaptureV4L2)
	}
	if err != nil {
		return errors.New("this camera cannot be opened: check that it is plugged in, that no other program uses it, and that you may use it")
	}
	size := cmp.Or(d.options.Size, image.Pt(1280, 720))
	// Ask for MJPEG, because USB 2 carries uncompressed 720p at only 10 frames a second.
	d.video.Set(gocv.VideoCaptureFOURCC, d.video.ToCodec("MJPG"))
	d.video.Set(gocv.VideoCaptureFrameWidth, float64(size.X))
	d.video.Set(gocv.VideoCaptureFrameHeight, float64(size.Y))
	return nil
}

func (d *gocvDecoder) openVideo() (err error) {
	s, name := d.source, d.source.name
	if !s.Live {
		// FFmpeg would take the start of a relative name such as "12:30.mp4" for a protocol.
		name, _ = filepath.Abs(name)
	}
	d.video, err = gocv.VideoCaptureFileWithAPI(name, gocv.VideoCaptureFFmpeg)
	if err != nil {
		return errors.New("it cannot be read as a video: check that it plays, and convert it to MP4 if it does")
	}
	d.video.Set(orientationAuto, 0)
	if count := d.video.Get(gocv.VideoCaptureFrameCount); s.Count == 0 && !s.Live && count > 0 && count < 1e9 {
		s.Count = int(count)
	}
	return nil
}

func (d *gocvDecoder) next(frame *Frame) (err error) {
	if d.video == nil {
		err = d.readImage(frame)
	} else {
		frame.Time, err = d.read()
	}
	if err != nil {
		return err
	}
	d.count++
	box := image.Rect(0, 0, d.raw.Cols(), d.raw.Rows())
	if d.source.Turns%2 == 1 {
		box.Max = image.Pt(box.Dy(), box.Dx())
	}
	if frame.Gray == nil || frame.Gray.Rect != box {
		frame.Gray = image.NewGray(box)
		if d.options.Color {
			frame.Color = image.NewRGBA(box)
		}
	}
	err = d.convert(gocv.ColorBGRToGray, gocv.MatTypeCV8UC1, box, frame.Gray.Pix)
	if err == nil && d.options.Color {
		err = d.convert(gocv.ColorBGRToRGBA, gocv.MatTypeCV8UC4, box, frame.Color.Pix)
	}
	return err
}

// readImage fills raw with the next image that can be read.
func (d *gocvDecoder) readImage(frame *Frame) error {
	for frame.Skipped = nil; d.count < len(d.source.images); d.count++ {
		path := d.source.images[d.count]
		d.raw.Close()
		d.raw = gocv.IMRead(path, gocv.IMReadColor)
		if !d.raw.Empty() {
			frame.Time = float64(d.count) / d.source.Rate
			return nil
		}
		frame.Skipped = append(frame.Skipped, filepath.Base(path))
	}
	if frame.Skipped != nil {
		return fmt.Errorf("%s cannot be read as an image", strings.Join(frame.Skipped, ", "))
	}
	return io.EOF
}

// read fills raw from the video or the camera, and returns its time.
func (d *gocvDecoder) read() (float64, error) {
	// A damaged packet makes one read fail, but the video goes on after it, so try again.
	for failures := 0; !d.video.Read(&d.raw) || d.raw.Empty(); failures++ {
		if d.source.Live || d.count >= d.source.Count || failures == 50 {
			return 0, io.EOF
		}
	}
	if !d.source.camera {
		return d.video.Get(gocv.VideoCapturePosMsec) / 1000, nil
	}
	// Prefer the driver's timestamp if there is one. It marks the exposure, and has less jitter.
	at := time.Now()
	if stamp := d.video.Get(gocv.VideoCapturePosMsec); stamp > 1000 {
		at = time.UnixMicro(int64(stamp * 1000))
	}
	if d.count == 0 || at.Sub(d.start).Abs() > 365*24*time.Hour {
		d.start = at
	}
	return at.Sub(d.start).Seconds(), nil
}

// convert writes raw into pixels: in the given colour format, upright, and mirrored if asked. OpenCV writes
// straight into the slice, which saves a copy.
func (d *gocvDecoder) convert(code gocv.ColorConversionCode, kind gocv.MatType, box image.Rectangle, pixels []byte) error {
	out, err := gocv.NewMatFromBytes(box.Dy(), box.Dx(), kind, pixels)
	if err != nil {
		return err
	}
	if turns := d.source.Turns; turns == 0 {
		gocv.CvtColor(d.raw, &out, code)
	} else {
		gocv.CvtColor(d.raw, &d.stored, code)
		gocv.Rotate(d.stored, &out, gocv.Rotate90Clockwise+gocv.RotateFlag(turns-1))
	}
	if d.options.Mirror {
		gocv.Flip(out, &out, 1)
	}
	return out.Close()
}

func (d *gocvDecoder) Close() error {
	err := errors.Join(d.raw.Close(), d.stored.Close())
	if d.video != nil {
		err = errors.Join(err, d.video.Close())
	}
	return err
}
