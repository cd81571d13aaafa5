package opencv

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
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
