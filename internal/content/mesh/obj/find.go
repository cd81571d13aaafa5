package obj

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Files lists the source files of an animation: either OBJ frames in order, or one OBJ file and its cache.
type Files struct {
	Frames []string
	Cache  string
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// Find returns the files that belong to source, which is a folder, an OBJ file or a cache. If cache is
// empty, Find looks for a cache beside the OBJ file.
func Find(source, cache string, warn func(string)) (Files, error) {
	info, err := os.Stat(source)
	if err != nil {
		return Files{}, err
	}
	folder := source
	if !info.IsDir() {
		folder = filepath.Dir(source)
	}
	objs, caches, err := listFiles(folder)
	if err != nil {
		return Files{}, err
	}
	switch {
	case info.IsDir() && len(objs) == 0:
		return Files{}, fmt.Errorf("%s holds no OBJ files: give the folder that the frames were exported to", source)
	case info.IsDir() && cache == "" && (len(objs) > 1 || len(caches) == 0):
		if len(caches) > 0 {
			warn(fmt.Sprintf("%s is not used: to pack it, give it as the source", caches[0]))
		}
		frames, err := sequence(objs, warn)
		return Files{Frames: frames}, err
	case hasExtension(source, ".pc2", ".mdd"):
		cache, objs = cmp.Or(cache, source), withSameStem(source, objs)
	case !info.IsDir():
		if len(objs) > 1 {
			caches = slices.DeleteFunc(caches, func(c string) bool { return stem(c) != stem(source) })
		}
		objs, caches = []string{source}, withSameStem(source, caches)
	}
	switch {
	case len(objs) != 1:
		return Files{}, fmt.Errorf("%s needs one OBJ file for its faces, and there are %d beside it: give that file as the source, with --cache", cache, len(objs))
	case cache == "" && len(caches) > 1:
		return Files{}, fmt.Errorf("%s could move by %s: choose one with --cache", objs[0], strings.Join(caches, " or "))
	case cache == "" && len(caches) == 1:
		cache = caches[0]
	case cache == "":
		warn(fmt.Sprintf("%s is one still frame: for motion, give its folder of frames, or a PC2 or MDD file with --cache", source))
	}
	return Files{objs, cache}, nil
}

// listFiles returns the OBJ files and the caches in a folder. It leaves out hidden files, such as those
// that macOS adds to archives.
func listFiles(folder string) (objs, caches []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case entry.IsDir() || strings.HasPrefix(entry.Name(), "."):
		case hasExtension(path, ".obj"):
			objs = append(objs, path)
		case hasExtension(path, ".pc2", ".mdd"):
			caches = append(caches, path)
		}
	}
	return objs, caches, err
}

// withSameStem returns the files that have the same name as path, apart from the extension. If there are
// none, it returns all the files.
func withSameStem(path string, files []string) []string {
	if same := slices.DeleteFunc(slices.Clone(files), func(f string) bool { return stem(f) != stem(path) }); len(same) > 0 {
		return same
	}
	return files
}
