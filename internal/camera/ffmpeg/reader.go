package ffmpeg

import (
	"errors"
	"fmt"
	"image"
	"image/draw"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/nut"
)

// Reader gives the frames of one running ffmpeg as they are stored: not turned, not stretched and not
// deinterlaced. Only Stop may be called while another method runs.
type Reader struct {
	Description
	// Size is that of every frame. PixelAspect is a pixel's width over its height.
	Size        image.Point
	PixelAspect float64

	cmd              *exec.Cmd
	log              *log
	output           *os.File
	frames           *nut.Reader
	planes           []byte // a frame in colour
	kill             func()
	patience         time.Duration
	stopped, stalled atomic.Bool
	exited           chan struct{}
	exit             error // set before exited is closed
}

// OpenFile starts to read a file or a named pipe. color says whether frames will be asked for in colour.
func OpenFile(path string, color bool) (*Reader, error) {
	// Without "file:", the start of a name such as "12:30.mp4" would be taken for a protocol.
	return open([]string{"-i", "file:" + path}, color, 0)
}

// streamPatience is how long a stream may send nothing. A connection that has died need not say so.
const streamPatience = 30 * time.Second

// OpenStream is like [OpenFile], for a URL. It fails if the stream stalls for half a minute.
func OpenStream(url string, color bool) (*Reader, error) {
	if strings.HasPrefix(url, "rtsp") { // over UDP, a lost packet would smear the picture
		return open([]string{"-rtsp_flags", "prefer_tcp", "-i", url}, color, streamPatience)
	}
	return open([]string{"-i", url}, color, streamPatience)
}

// open starts ffmpeg, and waits for its first frame. A patience of zero waits for ever.
func open(input []string, color bool, patience time.Duration) (*Reader, error) {
	if err := Find(); err != nil {
		return nil, err
	}
	format := "gray"
	if color {
		format = "yuv420p" // its first plane is the same grey picture, so a take does not depend on this choice
	}
	// NUT allows a variable rate, so ffmpeg neither repeats nor drops a frame. The fine time base keeps it
	// from rounding their times to the stated rate.
	r := &Reader{patience: patience, exited: make(chan struct{})}
	r.cmd, r.log = command(slices.Concat([]string{"-noautorotate"}, input, []string{
		"-map", "0:V:0", "-map_metadata", "-1", "-map_chapters", "-1", "-vf", "scale=out_range=full,format=" + format,
		"-c:v", "rawvideo", "-threads", "1", "-enc_time_base", "1/1000000", "-flush_packets", "1", "-f", "nut", "-write_index", "0", "pipe:1",
	})...)
	if err := r.start(); err != nil {
		return nil, fmt.Errorf("ffmpeg cannot be started: %w", err)
	}
	done := r.watch()
	frames, err := nut.NewReader(r.output)
	done()
	if err != nil {
		err = r.finish(err)
		if errors.Is(err, io.EOF) {
			err = errors.New("ffmpeg finds no frame in it")
		}
		return nil, errors.Join(err, r.Close())
	}
	// The description was written before the header, but comes through another pipe.
	select {
	case <-r.log.described:
	case <-r.exited:
	case <-time.After(5 * time.Second):
	}
	r.frames, r.Description, r.Size, r.PixelAspect = frames, r.log.describe(), frames.Size, frames.PixelAspect
	return r, nil
}

func (r *Reader) start() error {
	output, childsEnd, err := os.Pipe()
	if err != nil {
		return err
	}
	defer childsEnd.Close()
	// Standard input is handed on only so that /dev/stdin can be the source.
	r.cmd.Stdin, r.cmd.Stdout, r.cmd.WaitDelay = os.Stdin, childsEnd, time.Second
	kill, err := startGuarded(r.cmd)
	if err != nil {
		return errors.Join(err, output.Close())
	}
	r.output, r.kill = output, sync.OnceFunc(kill)
	go func() {
		r.exit = r.cmd.Wait()
		close(r.exited)
	}()
	return nil
}

// Read fills gray with the next frame, and returns its time in seconds. It fills color too, which must be nil
// unless colour was asked for. Both have the reader's size. At the end, and after Stop, it returns io.EOF.
func (r *Reader) Read(gray *image.Gray, color *image.RGBA) (float64, error) {
	pixels := gray.Pix
	half := r.Size.Add(image.Pt(1, 1)).Div(2)
	if color != nil {
		if r.planes == nil {
			r.planes = make([]byte, len(gray.Pix)+2*half.X*half.Y)
		}
		pixels = r.planes
	}
	done := r.watch()
	at, err := r.frames.Next(pixels)
	done()
	if err != nil {
		return 0, r.finish(err)
	}
	if color != nil {
		chroma := r.planes[copy(gray.Pix, r.planes):]
		draw.Draw(color, color.Rect, &image.YCbCr{
			Y: gray.Pix, Cb: chroma[:len(chroma)/2], Cr: chroma[len(chroma)/2:], YStride: r.Size.X, CStride: half.X,
			SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: color.Rect,
		}, image.Point{}, draw.Src)
	}
	return at, nil
}

// watch ends ffmpeg unless done is called within the reader's patience.
func (r *Reader) watch() (done func() bool) {
	if r.patience == 0 {
		return func() bool { return true }
	}
	return time.AfterFunc(r.patience, func() {
		r.stalled.Store(true)
		r.kill()
	}).Stop
}

// finish is given the error that ended ffmpeg's output. It returns the reason, or io.EOF if all went well.
func (r *Reader) finish(err error) error {
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		r.Stop()
		return fmt.Errorf("ffmpeg's output cannot be read: %w", err)
	}
	<-r.exited
	if r.stalled.Load() {
		return fmt.Errorf("nothing came for %v", r.patience)
	}
	if r.exit != nil && !r.stopped.Load() {
		return r.log.explain(r.exit)
	}
	return io.EOF
}

// Stop ends ffmpeg, which ends a Read that is waiting.
func (r *Reader) Stop() {
	r.stopped.Store(true)
	r.kill()
}

// Close ends ffmpeg, and waits until it has gone.
func (r *Reader) Close() error {
	r.Stop()
	<-r.exited
	return r.output.Close()
}
