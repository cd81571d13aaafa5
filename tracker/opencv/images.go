package opencv

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/photo"
)

var imageTypes = []string{".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}

func isImage(name string) bool {
	return slices.Contains(imageTypes, strings.ToLower(filepath.Ext(name)))
}

// listImages returns a folder's images in natural order, so that 9 comes before 10.
func listImages(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	digits, keys := regexp.MustCompile(`\d+`), map[string]string{}
	for _, entry := range entries {
		if name := entry.Name(); isImage(name) && !entry.IsDir() && name[0] != '.' {
			path := filepath.Join(dir, name)
			paths = append(paths, path)
			keys[path] = digits.ReplaceAllStringFunc(name, func(n string) string { return strings.Repeat("0", max(24-len(n), 0)) + n })
		}
	}
	if len(paths) == 0 {
		return nil, errors.New("the folder holds no image of the types " + strings.Join(imageTypes, " "))
	}
	slices.SortStableFunc(paths, func(a, b string) int { return strings.Compare(keys[a], keys[b]) })
	return paths, nil
}

// photoDecoder reads a source's images.
type photoDecoder struct {
	source *Source
	count  int
}

// next reads the next image that can be read.
func (d *photoDecoder) next(frame *Frame) error {
	var skipped []string
	for d.count < len(d.source.images) {
		path := d.source.images[d.count]
		*frame = Frame{Time: float64(d.count) / d.source.Rate, Skipped: skipped, PixelAspect: 1}
		d.count++
		if readImage(path, frame, d.source.options.Color) {
			return nil
		}
		skipped = append(skipped, filepath.Base(path))
	}
	if skipped != nil {
		return unreadableImages(d.source.name, skipped)
	}
	return io.EOF
}

// unreadableImages returns the error for the last images of a source, which names itself in front of it.
func unreadableImages(source string, names []string) error {
	subject := strings.Join(names, ", ")
	if subject == filepath.Base(source) {
		subject = "it"
	}
	remedy := "it is damaged, too large or of a rare kind, so save it again as PNG or JPEG"
	if missing := ffmpeg.Find(); missing != nil && !Available {
		remedy = "save it again as PNG, or try ffmpeg, which reads more kinds: " + ffmpeg.HowToInstall()
	}
	return &fileerr.Error{Err: fmt.Errorf("%s cannot be read as an image", subject), Remedy: remedy}
}

func (*photoDecoder) stop()        {}
func (*photoDecoder) Close() error { return nil }

// readImage gives a frame an image as it is stored, and its orientation. It reports whether it could.
func readImage(path string, frame *Frame, color bool) bool {
	data, err := os.ReadFile(path)
	if err != nil {
		return false
	}
	frame.setOrientation(photo.Orientation(data))
	picture, err := photo.Decode(data)
	if err != nil {
		// A JPEG may have lost its last bytes, for example, or a TIFF may use a rare compression.
		return !errors.Is(err, photo.ErrTooLarge) && readUnusualImage(path, frame, color)
	}
	frame.Gray = photo.Gray(picture)
	if color {
		frame.Color = photo.RGBA(picture)
	}
	return true
}
