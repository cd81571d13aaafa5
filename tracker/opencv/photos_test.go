package opencv_test

import (
	"bytes"
	"errors"
	"fmt"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func TestEachPhotoIsShownAsItsEXIFSays(t *testing.T) {
	t.Setenv("PATH", "") // photos need no ffmpeg
	var asJPEG, asPNG bytes.Buffer
	testwait.Must(t, errors.Join(jpeg.Encode(&asJPEG, lopsided(), nil), png.Encode(&asPNG, lopsided())))
	dir := t.TempDir()
	for i, display := range testvideo.Displays {
		testwait.Must(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".jpg")), display.Tag(asJPEG.Bytes()), 0o666))
		testwait.Must(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".png")), display.Tag(asPNG.Bytes()), 0o666))
	}
	for _, mirror := range []bool{false, true} {
		_, frames, err := readAll(t, dir, opencv.Options{Color: true, Mirror: mirror})
		if err != nil || len(frames) != 16 {
			t.Fatalf("got %d frames (%v)", len(frames), err)
		}
		for i, frame := range frames {
			display := testvideo.Displays[i/2]
			want := display.Show(lopsided())
			if mirror {
				want = testvideo.Displays[1].Show(want)
			}
			wantPicture(t, frame, want)
			if frame.Mirrored != (display.Mirrors() && !mirror) || frame.PixelAspect != 1 {
				t.Errorf("orientation %d gives the mirror %v and the aspect %g", display.EXIF, frame.Mirrored, frame.PixelAspect)
			}
		}
	}
}

func TestEveryTypeOfImageIsRead(t *testing.T) {
	var data bytes.Buffer
	original := filepath.Join(t.TempDir(), "original.png")
	testwait.Must(t, errors.Join(png.Encode(&data, lopsided()), os.WriteFile(original, data.Bytes(), 0o666)))
	outputs := []string{
		"-q:v 2 -pix_fmt yuvj420p a.jpeg", "-pix_fmt rgb48be deep.png", "-pix_fmt rgba alpha.png", "-pix_fmt bgr24 a.bmp",
		"-pix_fmt rgb24 a.tif", "-pix_fmt gray16le -compression_algo deflate deep.tiff", "-pix_fmt gray a.pgm", "-pix_fmt gray16be deep.pgm", "a.ppm",
	}
	if bytes.Contains(testvideo.Run(t, "ffmpeg", "-encoders"), []byte("libwebp")) {
		outputs = append(outputs, "-quality 100 -pix_fmt yuv420p lossy.webp", "-lossless 1 -pix_fmt bgra lossless.webp")
	}
	convert(t, original, outputs...)
	_, frames, err := readAll(t, filepath.Dir(original), opencv.Options{Color: true})
	if err != nil || len(frames) != len(outputs)+1 {
		t.Fatalf("got %d frames (%v)", len(frames), err)
	}
	for _, frame := range frames {
		wantPicture(t, frame, lopsided())
	}
	// Go's decoder refuses a JPEG that has lost its end.
	cut := testvideo.Rewrite(t, filepath.Join(filepath.Dir(original), "a.jpeg"), filepath.Join(t.TempDir(), "cut.jpg"), func(file []byte) []byte {
		return testvideo.Displays[5].Tag(file[:len(file)-2])
	})
	_, frames, err = readAll(t, cut, opencv.Options{Color: true})
	testwait.Must(t, err)
	wantPicture(t, frames[0], testvideo.Displays[5].Show(lopsided()))
}

func TestWithoutFFmpegOnlyOpenCVReadsAVideo(t *testing.T) {
	video := numbered(t)
	t.Setenv("PATH", "")
	source, err := opencv.Open(video, opencv.Options{})
	if opencv.Available {
		testwait.Must(t, err)
		testwait.Must(t, source.Close())
	} else if !errors.Is(err, opencv.ErrUnavailable) || !strings.Contains(err.Error(), "install") {
		t.Errorf("got %v", err)
	}
}

func TestAnUnreadablePhotoNamesARemedy(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd.jpg")
	testwait.Must(t, os.WriteFile(path, []byte("\xff\xd8 and no more"), 0o666))
	t.Setenv("PATH", "")
	_, _, err := readAll(t, path, opencv.Options{})
	if text := fmt.Sprint(err); strings.Count(text, "odd.jpg") != 1 || !strings.Contains(text, "PNG") || strings.Contains(text, "install") == opencv.Available {
		t.Errorf("got %v", err)
	}
}
