// Package studio is the back end of "mrrecord studio". It serves the editing pages, and reads and
// writes one scene's folder for them. docs/studio.md describes what the author sees.
//
// It may import internal/camera, recorder, content, internal/content and internal/format, and what
// those may import. It knows no server and runs no Lua: [Config] supplies those parts. Start with [New],
// which adds the routes.
package studio

import (
	"context"
	"crypto/subtle"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Config holds a studio's settings, and the parts that it takes from packages that it may not import.
// Only Token and Target are optional.
type Config struct {
	// Dir is the scene's folder, which must exist.
	Dir string
	// Token, if set, must come with every request: once as ?token=, and from then on as a cookie.
	Token string
	// Target is what the camera follows. Nil means the default cube.
	Target *tracker.Target

	// Pages serves the built web pages, of which /studio.html is the first.
	Pages http.Handler
	// Guard wraps the whole studio, to refuse requests with a foreign Host or Origin.
	Guard func(http.Handler) http.Handler

	// FindScript returns the file name of the scene's script in a folder, or "" if there is none.
	FindScript func(dir string) string
	// StartScript runs the start of the script in a file, until ctx is done at the latest. It returns
	// the scene as a JSON object with the fields objects, assets, anchor and error.
	StartScript func(ctx context.Context, file string) ([]byte, error)
	// Assets returns a function that opens only the files that named lists, and the files that the
	// models among them need.
	Assets func(dir string, named func() []string) OpenAsset
}

// OpenAsset opens a file of the scene by its slash-separated name.
type OpenAsset = func(name string) (io.ReadSeekCloser, fs.FileInfo, error)

// Server is a studio's HTTP handler. It must be closed.
type Server struct {
	http.Handler
	config Config
	folder *folder
	mux    *http.ServeMux

	// draftsMu is held while a draft is read, changed and stored.
	draftsMu sync.Mutex
	fitter   fitter

	// scene is the latest snapshot of the scene.
	scene       atomic.Pointer[snapshot]
	scriptLimit time.Duration
	openAsset   OpenAsset

	capturesMu sync.Mutex
	captures   map[string]*liveCapture
}

// New opens the scene's folder, and returns a studio for it.
func New(config Config) (*Server, error) {
	folder, err := openFolder(config.Dir)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, folder: folder, mux: http.NewServeMux(), scriptLimit: scriptLimit, captures: map[string]*liveCapture{}}
	s.scene.Store(&snapshot{})
	s.openAsset = config.Assets(folder.path, func() []string {
		return append(folder.models(), s.scene.Load().Assets...)
	})
	folder.pruneDrafts()
	s.Handler = config.Guard(s.requireToken(s.mux))
	s.mux.Handle("GET /", config.Pages)
	s.mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		r = r.Clone(r.Context())
		r.URL.Path = "/studio.html"
		config.Pages.ServeHTTP(w, r)
	})
	s.handle("GET /api/folder", s.describeFolder)
	s.routeTakes()
	s.routeScene()
	s.routeCamera()
	s.routeDrawings()
	return s, nil
}

// Close stores any recordings in progress as drafts, and closes the folder.
func (s *Server) Close() error {
	s.capturesMu.Lock()
	ids := slices.Collect(maps.Keys(s.captures))
	s.capturesMu.Unlock()
	for _, id := range ids {
		// A recording that never saw the target fails here, and has nothing to keep.
		_, _ = s.endCapture(id, false)
	}
	return s.folder.root.Close()
}

func (s *Server) describeFolder(w http.ResponseWriter, _ *http.Request) error {
	return reply(w, map[string]string{"name": s.folder.name(), "path": s.folder.path})
}

// requireToken refuses requests that lack the token, if one is set. A request with ?token= gets the token
// as a cookie, and is redirected so that the token leaves the address bar.
func (s *Server) requireToken(next http.Handler) http.Handler {
	if s.config.Token == "" {
		return next
	}
	const cookie = "kiseki-studio"
	right := func(token string) bool { return subtle.ConstantTimeCompare([]byte(token), []byte(s.config.Token)) == 1 }
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if right(r.URL.Query().Get("token")) {
			http.SetCookie(w, &http.Cookie{
				Name: cookie, Value: s.config.Token, Path: "/", HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode,
			})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		} else if c, err := r.Cookie(cookie); err == nil && right(c.Value) {
			next.ServeHTTP(w, r)
		} else {
			http.Error(w, "Open the whole address that mrrecord studio printed, with its token.", http.StatusUnauthorized)
		}
	})
}
