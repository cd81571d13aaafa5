package opencv_test

import (
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestTheDetectorReadsOurPatternsInEveryDictionary(t *testing.T) {
	for _, dictionary := range tracker.Dictionaries() {
		for _, id := range []int{0, dictionary.Len() / 2, dictionary.Len() - 2} {
			cells, frame := dictionary.Cells(id), image.NewGray(image.Rect(0, 0, 100, 100))
			for i := range frame.Pix {
				if x, y := i%100/6-4, i/100/6-4; min(x, y) < 0 || max(x, y) >= len(cells) || cells[y][x] {
					frame.Pix[i] = 255
				}
			}
			found := opencv.Detector{}.Detect(frame.SubImage(image.Rect(10, 5, 100, 100)).(*image.Gray), dictionary, 1)
			if len(found) != 1 || found[0].ID != id || math.Hypot(found[0].Corners[0].X-23.5, found[0].Corners[0].Y-23.5) > 1 {
				t.Errorf("marker %d of %s was read as %v", id, dictionary, found)
			}
		}
	}
}

func TestAFolderIsReadInNumberOrder(t *testing.T) {
	dir := t.TempDir()
	for i, name := range []string{"f2.png", "f9.PNG", "f10.png", "notes.txt"} {
		file, _ := os.Create(filepath.Join(dir, name))
		if err := png.Encode(file, image.NewGray(image.Rect(0, 0, 10+i, 10))); err != nil || file.Close() != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "f1.png"), []byte("broken"), 0o666); err != nil {
		t.Fatal(err)
	}
	source, err := opencv.Open(dir, opencv.Options{Rate: 10})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	count := 0
	for frame, err := range source.Frames(t.Context()) {
		if err != nil || frame.Gray.Rect.Dx() != 10+count || frame.Time != float64(count+1)/10 || (len(frame.Skipped) == 1) != (count == 0) {
			t.Fatalf("frame %d is %v at %g s (%v)", count, frame.Gray.Rect, frame.Time, err)
		}
		count++
	}
	if count != 3 {
		t.Errorf("read %d frames", count)
	}
}

func TestBadSourcesSayWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"take.txt": "0 1 2 3", "text.mp4": "not a video", "cut.mp4": "\x00\x00\x00\x08ftyp\x00\x01\x00\x00mdat"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"": "no image", "gone.mp4": "no such file", "text.mp4": "cannot be read as a video", "cut.mp4": "cut off", "take.txt": "is text"} {
		if _, err := opencv.Open(filepath.Join(dir, name), opencv.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
}
