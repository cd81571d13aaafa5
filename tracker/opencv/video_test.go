package opencv_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// readAll returns a source, copies of its frames, and the error that ended them.
func readAll(t *testing.T, name string, options opencv.Options) (source *opencv.Source, frames []opencv.Frame, end error) {
	t.Helper()
	source, err := opencv.Open(name, options)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	for frame, err := range source.Frames(t.Context()) {
		if err != nil {
			return source, frames, err
		}
		frame.Gray = &image.Gray{Pix: slices.Clone(frame.Gray.Pix), Stride: frame.Gray.Stride, Rect: frame.Gray.Rect}
		if frame.Color != nil {
			frame.Color = &image.RGBA{Pix: slices.Clone(frame.Color.Pix), Stride: frame.Color.Stride, Rect: frame.Color.Rect}
		}
		frames = append(frames, frame)
	}
	return source, frames, nil
}

// convert has one ffmpeg write several files into a video's folder. Each output is its options and its name.
func convert(t *testing.T, video string, outputs ...string) {
	arguments := []string{"-i", video}
	for _, output := range outputs {
		words := strings.Fields(output)
		words[len(words)-1] = filepath.Join(filepath.Dir(video), words[len(words)-1])
		arguments = append(arguments, words...)
	}
	testvideo.Run(t, "ffmpeg", arguments...)
}

// numbered writes two seconds at 30 frames a second. Each frame shows its number in binary, as bars.
func numbered(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "numbered.y4m")
	if err := testvideo.WriteY4M(path, 30, 60, func(n int) *image.Gray {
		frame := image.NewGray(image.Rect(0, 0, 96, 64))
		for i := range frame.Pix {
			frame.Pix[i] = byte(40 + 160*(n>>(i%96/16)&1))
		}
		return frame
	}); err != nil {
		t.Fatal(err)
	}
	return path
}

func numberOf(frame opencv.Frame) (n int) {
	for bit := range 6 {
		n |= int(frame.Gray.GrayAt(16*bit+8, 32).Y) / 128 << bit
	}
	return n
}

// numbers returns those from first to before end that keep accepts, or all of them if it is nil.
func numbers(first, end int, keep func(int) bool) (list []int) {
	for n := first; n < end; n++ {
		if keep == nil || keep(n) {
			list = append(list, n)
		}
	}
	return list
}

// withEdits replaces the edit list of an MP4 whose index comes last. Each edit is a first frame, or -1 for a
// pause, and a count of frames.
func withEdits(edits ...[2]int) func([]byte) []byte {
	return func(file []byte) []byte {
		word := func(kind string, offset int) []byte { return file[bytes.LastIndex(file, []byte(kind))+offset:] }
		movieScale, scale := int(binary.BigEndian.Uint32(word("mvhd", 16))), int(binary.BigEndian.Uint32(word("mdhd", 16)))
		delay, list := int(binary.BigEndian.Uint32(word("elst", 16))), []byte{0, 0, 0, byte(len(edits))}
		for _, e := range edits {
			start := delay + e[0]*scale/30
			if e[0] < 0 {
				start = -1
			}
			for _, value := range []int{e[1] * movieScale / 30, start, 1 << 16} {
				list = binary.BigEndian.AppendUint32(list, uint32(value))
			}
		}
		for _, kind := range []string{"moov", "trak", "edts", "elst"} {
			binary.BigEndian.PutUint32(word(kind, -4), binary.BigEndian.Uint32(word(kind, -4))+uint32(len(list)-16))
		}
		at := bytes.LastIndex(file, []byte("elst")) + 8
		return slices.Concat(file[:at], list, file[at+16:])
	}
}

// withOpenSize gives a box the size 0, which the last box of a file may have.
func withOpenSize(kind string) func([]byte) []byte {
	return func(file []byte) []byte {
		clear(file[bytes.LastIndex(file, []byte(kind))-4:][:4])
		return file
	}
}

func TestEveryFrameComesAtItsOwnTime(t *testing.T) {
	video := numbered(t)
	in := func(name string) string { return filepath.Join(filepath.Dir(video), name) }
	// Frames are dropped unevenly, up to the very end, and B-frames store the others out of order.
	const h264, uneven = " -c:v libx264 -g 15 -bf 2 -x264-params b-adapt=0:scenecut=0 ", "-vf select='not(n)+mod(n,4)*mod(n,3)' -fps_mode vfr"
	kept := func(n int) bool { return n == 0 || n%4*(n%3) != 0 }
	convert(t, video, h264+"even.mp4", h264+"-movflags faststart index-first.mp4", h264+"even.ts", "-c:v mjpeg even.avi", h264+"h264.avi",
		uneven+h264+"uneven.mov", uneven+h264+"uneven.mkv", uneven+h264+"-live 1 live.mkv", uneven+" -c:v libvpx uneven.webm",
		h264+"-movflags frag_keyframe fragments.mp4", uneven+h264+"-movflags frag_keyframe+empty_moov+default_base_moof uneven-fragments.mp4",
		h264+"-output_ts_offset 7 late.mkv", h264+"-flags +ildct -vf setfield=tff flagged.mp4",
		"-frames:v 30 -c:v libx264 -bf 0 start.ts", "-vf trim=start_frame=30,scale=192:128 -c:v libx264 -bf 0 end.ts")
	// A browser's recording may change its size.
	testvideo.Run(t, "ffmpeg", "-i", "concat:"+in("start.ts")+"|"+in("end.ts"), "-c", "copy", in("resized.mkv"))
	testvideo.Rewrite(t, in("even.mp4"), in("trimmed.mp4"), withEdits([2]int{21, 18}))
	testvideo.Rewrite(t, in("even.mp4"), in("delayed.mp4"), withEdits([2]int{-1, 30}, [2]int{0, 60}))
	testvideo.Rewrite(t, in("even.mp4"), in("spliced.mp4"), withEdits([2]int{3, 9}, [2]int{33, 12}))
	testvideo.Rewrite(t, in("even.mp4"), in("open-index.mp4"), withOpenSize("moov"))
	testvideo.Rewrite(t, in("index-first.mp4"), in("12:30 open data.mp4"), withOpenSize("mdat"))
	all, some := numbers(0, 60, nil), numbers(0, 60, kept)
	for name, want := range map[string][]int{
		"numbered.y4m": all, "even.mp4": all, "even.ts": all, "even.avi": all, "h264.avi": all, "late.mkv": all,
		"flagged.mp4": all, "resized.mkv": all,
		"uneven.mov": some, "uneven.mkv": some, "live.mkv": some, "uneven.webm": some,
		"fragments.mp4": all, "uneven-fragments.mp4": some,
		"trimmed.mp4": numbers(21, 39, nil), "delayed.mp4": all, "spliced.mp4": slices.Concat(numbers(3, 12, nil), numbers(33, 45, nil)),
		"open-index.mp4": all, "12:30 open data.mp4": all,
	} {
		t.Run(name, func(t *testing.T) {
			source, frames, err := readAll(t, in(name), opencv.Options{})
			if err != nil || len(frames) != len(want) || source.Count != len(want) {
				t.Fatalf("got %d of %d frames (%v), want %d", len(frames), source.Count, err, len(want))
			}
			for i, frame := range frames {
				at := float64(want[i]-want[0]) / 30
				if name == "spliced.mp4" { // it closes its gap
					at = float64(i) / 30
				}
				if numberOf(frame) != want[i] || math.Abs(frame.Time-at) > 0.0006 {
					t.Fatalf("frame %d came at %.4f s, want %d at %.4f s", numberOf(frame), frame.Time, want[i], at)
				}
			}
		})
	}
	for _, name := range []string{"index-first.mp4", "uneven.mkv", "even.avi"} {
		t.Run("cut "+name, func(t *testing.T) {
			cut := testvideo.Rewrite(t, in(name), in("cut-"+name), func(file []byte) []byte { return file[:len(file)*8/10] })
			if _, frames, err := readAll(t, cut, opencv.Options{}); !errors.Is(err, opencv.ErrTruncated) || len(frames) < 5 {
				t.Errorf("got %d frames and %v", len(frames), err)
			}
		})
	}
}

// lopsided returns a picture that differs in each of its eight orientations.
func lopsided() *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, 96, 64))
	for i := range picture.Pix {
		picture.Pix[i] = byte(20 + i%96 + 2*(i/96))
	}
	return picture
}

// wantPicture checks that a frame shows a picture, in grey and in colour, to within a lossy codec.
func wantPicture(t *testing.T, frame opencv.Frame, want *image.Gray) {
	t.Helper()
	if frame.Gray.Rect != want.Rect || frame.Color.Rect != want.Rect {
		t.Fatalf("the frame is %v and %v, want %v", frame.Gray.Rect, frame.Color.Rect, want.Rect)
	}
	for i, level := range want.Pix {
		for _, got := range []byte{frame.Gray.Pix[i], frame.Color.Pix[4*i+1]} {
			if math.Abs(float64(got)-float64(level)) > 8 {
				t.Fatalf("pixel %d is %d, want %d", i, got, level)
			}
		}
	}
}

func TestVideosAreShownAsTheirMatricesSay(t *testing.T) {
	dir := t.TempDir()
	still := filepath.Join(dir, "still.y4m")
	if err := testvideo.WriteY4M(still, 30, 2, func(int) *image.Gray { return lopsided() }); err != nil {
		t.Fatal(err)
	}
	convert(t, still, "-vf setsar=4/3 -crf 5 -movflags faststart still.mp4")
	check := func(t *testing.T, name string, display testvideo.Display) {
		source, frames, err := readAll(t, name, opencv.Options{Color: true})
		if err != nil || len(frames) != 2 {
			t.Fatalf("got %d frames (%v)", len(frames), err)
		}
		wantPicture(t, frames[1], display.Show(lopsided()))
		aspect := 4.0 / 3
		if display.Matrix[0] == 0 {
			aspect = 3.0 / 4
		}
		if f := frames[0]; f.Mirrored != display.Mirrors() || f.Turns != source.Turns || math.Abs(f.PixelAspect-aspect) > 1e-9 {
			t.Errorf("the frame has the mirror %v, %d turns and the aspect %g", f.Mirrored, f.Turns, f.PixelAspect)
		}
	}
	if opencv.Available {
		t.Setenv("PATH", "") // or ffmpeg would get the stream, and the files too, as their pictures repeat
	}
	server := httptest.NewServer(http.FileServerFS(os.DirFS(dir)))
	defer server.Close()
	for _, display := range testvideo.Displays {
		name := fmt.Sprintf("%d.mp4", display.EXIF)
		path := testvideo.Rewrite(t, filepath.Join(dir, "still.mp4"), filepath.Join(dir, name), display.Tag)
		t.Run(name, func(t *testing.T) { check(t, path, display) })
		t.Run(fmt.Sprint(display.EXIF, ".mkv"), func(t *testing.T) { check(t, fmt.Sprintf("testdata/%d.mkv", display.EXIF), display) })
		if display.EXIF == 6 { // a stream's turn is known only to its decoder
			t.Run("streamed", func(t *testing.T) { check(t, server.URL+"/"+name, display) })
		}
	}
}
