//go:build opencv

package opencv

import (
	"errors"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"gocv.io/x/gocv"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker/opencv/internal/cv"
)

// Available reports whether this build has OpenCV. [Open] works either way.
const Available = true

// These are properties that gocv has no names for.
const (
	pixelWidth   gocv.VideoCaptureProperties = 40 // CAP_PROP_SAR_NUM
	pixelHeight  gocv.VideoCaptureProperties = 41 // CAP_PROP_SAR_DEN
	rotation     gocv.VideoCaptureProperties = 48 // CAP_PROP_ORIENTATION_META
	rotateFrames gocv.VideoCaptureProperties = 49 // CAP_PROP_ORIENTATION_AUTO
	firstDelay   gocv.VideoCaptureProperties = 72 // CAP_PROP_DTS_DELAY, which reads as 0 in older versions
)

// gocvDecoder reads frames through gocv. It reuses raw, the decoded picture, for every frame.
type gocvDecoder struct {
	source  *Source
	video   *gocv.VideoCapture
	raw     gocv.Mat
	count   int
	start   time.Time
	tempDir string
}

// openVideo opens a video, a camera or a stream. If ffmpeg is installed, it gets the streams: OpenCV cannot be
// stopped while it waits for one, and a stream has no index by which to correct its count and its times.
func openVideo(s *Source) (decoder, error) {
	cv.Quiet()
	switch {
	case !s.Live:
		return openFile(s)
	case !s.camera && ffmpeg.Find() == nil:
		return openWithFFmpeg(s)
	}
	return openWithOpenCV(s)
}

// openWithOpenCV leaves what OpenCV cannot open to ffmpeg, if that is installed, since OpenCV can be built
// without some formats.
func openWithOpenCV(s *Source) (decoder, error) {
	d := &gocvDecoder{source: s, raw: gocv.NewMat()}
	if d.open() {
		return d, nil
	}
	if err := d.Close(); err != nil || ffmpeg.Find() != nil {
		return nil, errors.Join(s.unreadable(nil), err)
	}
	return openWithFFmpeg(s)
}

// open reports whether the source could be opened, and tells it what OpenCV knows of it.
func (d *gocvDecoder) open() bool {
	s, opened := d.source, false
	if s.camera {
		opened = d.openCamera()
	} else {
		opened = d.openName()
	}
	if !opened {
		return false
	}
	facts := description{rate: d.video.Get(gocv.VideoCaptureFPS)}
	if !s.camera {
		// Frames are turned here, as in the other build. OpenCV ignores a mirror, and version 4.6 turns them
		// the wrong way, because it counts the angle anticlockwise.
		d.video.Set(rotateFrames, 0)
		facts.orientation = orient.FromDegrees(d.video.Get(rotation))
		if strings.HasPrefix(gocv.OpenCVVersion(), "4.6.") {
			facts.orientation = facts.orientation.Inverse()
		}
		facts.count = d.video.Get(gocv.VideoCaptureFrameCount)
		facts.pixelAspect = d.video.Get(pixelWidth) / d.video.Get(pixelHeight)
	}
	s.describe(facts)
	return true
}

func (d *gocvDecoder) openCamera() bool {
	var err error
	if number, notNumber := strconv.Atoi(d.source.name); notNumber == nil {
		d.video, err = gocv.VideoCaptureDevice(number)
	} else {
		d.video, err = gocv.VideoCaptureFileWithAPI(d.source.name, gocv.VideoCaptureV4L2)
	}
	if err != nil {
		return false
	}
	// Ask for MJPEG, because USB 2 carries uncompressed 720p at only 10 frames a second.
	d.video.Set(gocv.VideoCaptureFOURCC, d.video.ToCodec("MJPG"))
	d.video.Set(gocv.VideoCaptureFrameWidth, float64(d.source.options.Size.X))
	d.video.Set(gocv.VideoCaptureFrameHeight, float64(d.source.options.Size.Y))
	return true
}

// openName opens a file, a pipe or a URL.
func (d *gocvDecoder) openName() bool {
	s, name := d.source, d.source.name
	if !strings.Contains(name, "://") {
		// FFmpeg would take the start of a relative name such as "12:30.mp4" for a protocol.
		name, _ = filepath.Abs(name)
	}
	var err error
	d.video, err = gocv.VideoCaptureFileWithAPI(name, gocv.VideoCaptureFFmpeg)
	if err != nil || !s.countIsPartial {
		return err == nil
	}
	// OpenCV stops at the count in the file's header, which in a fragmented MP4 is that of the first
	// fragment. A playlist states no count, so the file is opened again through one. That may name only
	// plain files beside it.
	_ = d.video.Close()
	d.video = nil
	d.tempDir, err = os.MkdirTemp("", "kiseki-video")
	list := filepath.Join(d.tempDir, "list.ffconcat")
	if err != nil || os.Symlink(name, filepath.Join(d.tempDir, "video")) != nil ||
		os.WriteFile(list, []byte("ffconcat version 1.0\nfile video\n"), 0o600) != nil {
		return false
	}
	d.video, err = gocv.VideoCaptureFileWithAPI(list, gocv.VideoCaptureFFmpeg)
	return err == nil
}

func (d *gocvDecoder) next(frame *Frame) error {
	// A damaged packet makes one read fail, but the video goes on after it, so try again.
	for failures := 0; !d.video.Read(&d.raw) || d.raw.Empty(); failures++ {
		if d.source.Live || d.count >= d.source.Count || failures == 50 {
			return io.EOF
		}
	}
	frame.Time = d.time()
	d.count++
	frame.allocate(image.Pt(d.raw.Cols(), d.raw.Rows()), d.source.options.Color)
	err := convert(d.raw, gocv.ColorBGRToGray, gocv.MatTypeCV8UC1, frame.Gray.Pix)
	if err == nil && frame.Color != nil {
		err = convert(d.raw, gocv.ColorBGRToRGBA, gocv.MatTypeCV8UC4, frame.Color.Pix)
	}
	return err
}

// time returns that of the frame that was just read.
func (d *gocvDecoder) time() float64 {
	if !d.source.camera {
		at := d.video.Get(gocv.VideoCapturePosMsec) / 1000
		// Recent versions add a delay to the first frame's time alone, and state it rounded to frames. Take it
		// off again. What is left is the video's start, unless frames before this one could not be decoded.
		if delay, rate := d.video.Get(firstDelay), d.video.Get(gocv.VideoCaptureFPS); d.count == 0 && delay != 0 && rate > 0 {
			return max(math.Round(at*rate-delay), 0) / rate
		}
		return at
	}
	// Prefer the driver's timestamp if there is one. It marks the exposure, and has less jitter.
	at := time.Now()
	if stamp := d.video.Get(gocv.VideoCapturePosMsec); stamp > 1000 {
		at = time.UnixMicro(int64(stamp * 1000))
	}
	if d.count == 0 || at.Sub(d.start).Abs() > 365*24*time.Hour {
		d.start = at
	}
	return at.Sub(d.start).Seconds()
}

// convert writes a picture into pixels, in another colour format. OpenCV writes straight into the slice,
// which saves a copy.
func convert(picture gocv.Mat, code gocv.ColorConversionCode, kind gocv.MatType, pixels []byte) error {
	out, err := gocv.NewMatFromBytes(picture.Rows(), picture.Cols(), kind, pixels)
	if err != nil {
		return err
	}
	gocv.CvtColor(picture, &out, code)
	return out.Close()
}

// stop does nothing, because OpenCV's reads cannot be interrupted.
func (d *gocvDecoder) stop() {}

func (d *gocvDecoder) Close() error {
	err := errors.Join(d.raw.Close(), os.RemoveAll(d.tempDir))
	if d.video != nil {
		err = errors.Join(err, d.video.Close())
	}
	return err
}

// readUnusualImage reads an image that Go's decoders refuse, as it is stored, and reports whether it could.
func readUnusualImage(path string, frame *Frame, color bool) bool {
	cv.Quiet()
	picture := gocv.IMRead(path, gocv.IMReadColor|gocv.IMReadIgnoreOrientation)
	defer picture.Close()
	if picture.Empty() {
		return false
	}
	// OpenCV makes a TIFF upright even when it is told not to.
	if strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".tif") {
		defer func() { *frame = frame.oriented(frame.orientation().Inverse(), &Frame{}) }()
	}
	frame.allocate(image.Pt(picture.Cols(), picture.Rows()), color)
	return convert(picture, gocv.ColorBGRToGray, gocv.MatTypeCV8UC1, frame.Gray.Pix) == nil &&
		(!color || convert(picture, gocv.ColorBGRToRGBA, gocv.MatTypeCV8UC4, frame.Color.Pix) == nil)
}
