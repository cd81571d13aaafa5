// Package web serves the pages that "make build" bundles into web/dist: the viewer at / and every other
// page at /NAME.html.
//
// It may import internal/app and the module's root package. Start with [Handler].
package web

import (
	"embed"
	"errors"
	"io/fs"
	"net/http"
	"strings"
	"sync"

	_ "github.com/kiseki-mr/kiseki" // embeds the pages' sources
	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
)

//go:embed all:dist
var embedded embed.FS

// pagePolicy is the Content Security Policy, which lets a page load only from its own origin. It also
// allows blob: and data: URLs, because glTF buffers and textures are loaded that way. A worker's script is
// served without a policy, and does not inherit its page's.
const pagePolicy = "default-src 'self' blob: data:; script-src 'self' 'wasm-unsafe-eval'; " +
	"style-src 'self'; worker-src 'self' blob:; object-src 'none'; frame-src 'none'; " +
	"base-uri 'none'; form-action 'self'; frame-ancestors 'self'"

func init() {
	_, err := fs.Stat(embedded, "dist/index.html")
	webbuild.Needed = err != nil
}

// Handler serves the embedded pages, compressed and with ETags. If the program was compiled without the
// pages, it serves them from the user's cache, and builds them there with npm at the first request.
func Handler() http.Handler {
	if webbuild.Needed {
		return &site{pages: webbuild.Pages}
	}
	return &site{pages: sync.OnceValues(func() (fs.FS, error) { return fs.Sub(embedded, "dist") })}
}

type site struct {
	pages func() (fs.FS, error)
	files sync.Map // from name to func() (*file, error), so that each file is compressed only once
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "method not allowed", http.StatusMethodNotAllowed)
		return
	}
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if strings.HasSuffix(name, ".html") {
		w.Header().Set("Content-Security-Policy", pagePolicy)
		w.Header().Set("Referrer-Policy", "same-origin")
	}
	dist, err := s.pages()
	if errors.Is(err, webbuild.ErrBuilding) {
		w.Header().Set("Refresh", "1")
	}
	if err != nil {
		http.Error(w, "There are no web pages: "+err.Error()+".", http.StatusServiceUnavailable)
		return
	}
	f, err := s.open(dist, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	f.serve(w, r)
}

func (s *site) open(dist fs.FS, name string) (*file, error) {
	// Cache only names that exist, so that requests for made-up names cannot grow the map.
	if _, err := fs.Stat(dist, name); err != nil {
		return nil, err
	}
	load, _ := s.files.LoadOrStore(name, sync.OnceValues(func() (*file, error) {
		return readFile(dist, name)
	}))
	return load.(func() (*file, error))()
}
