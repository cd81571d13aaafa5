// Package studio is the back end of "mrrecord studio": it serves the editing pages, and reads and
// writes one scene's folder for them. docs/studio.md describes it.
package studio

import (
	"crypto/subtle"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/web"
)

// Config is a studio's settings.
type Config struct {
	// Dir is the scene's folder, which must exist.
	Dir string
	// Hosts are the names that the studio goes by, beyond localhost and IP addresses.
	Hosts []string
	// Token, where set, must come with every request: once as ?token=, and from then on as a cookie.
	Token string
	// Target is what the camera follows. Nil means the default cube.
	Target *tracker.Target
}

// Server is a studio's HTTP handler. It must be closed.
type Server struct {
	http.Handler
	config Config
	folder *folder
	mux    *http.ServeMux

	drafting sync.Mutex
	fitter   fitter

	// scene is the last look at the scene's script.
	scene       atomic.Pointer[snapshot]
	scriptLimit time.Duration
	assets      *source.Assets

	capturing sync.Mutex
	captures  map[string]*live
}

// New opens the folder.
func New(config Config) (*Server, error) {
	folder, err := openFolder(config.Dir)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, folder: folder, mux: http.NewServeMux(), scriptLimit: scriptLimit, captures: map[string]*live{}}
	s.scene.Store(&snapshot{})
	s.assets = source.NewAssets(&seam.Source{Dir: folder.path}, func() []string {
		return append(folder.models(), s.scene.Load().Assets...)
	})
	folder.pruneDrafts()
	s.Handler = access.Site{Hosts: config.Hosts}.Guard(s.admit(s.mux))
	pages := web.Handler()
	s.mux.Handle("GET /", pages)
	s.mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		r = r.Clone(r.Context())
		r.URL.Path = "/studio.html"
		pages.ServeHTTP(w, r)
	})
	s.handle("GET /api/folder", s.describeFolder)
	s.routeTakes()
	s.routeScene()
	s.routeCamera()
	s.routeDrawings()
	return s, nil
}

// Close keeps the recordings that are under way, and lets go of the folder.
func (s *Server) Close() error {
	s.capturing.Lock()
	ids := slices.Collect(maps.Keys(s.captures))
	s.capturing.Unlock()
	for _, id := range ids {
		_, _ = s.endCapture(id, false) // one that has found nothing has nothing to keep
	}
	return s.folder.root.Close()
}

func (s *Server) describeFolder(w http.ResponseWriter, _ *http.Request) error {
	return reply(w, map[string]string{"name": s.folder.name(), "path": s.folder.path})
}

// admit lets in the requests that carry the token.
func (s *Server) admit(next http.Handler) http.Handler {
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
