package web

import (
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

var script = strings.Repeat("console.log(1);", 100)

func get(t *testing.T, dist fstest.MapFS, path string, header ...string) *httptest.ResponseRecorder {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, http.NoBody)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	w := httptest.NewRecorder()
	(&site{pages: func() (fs.FS, error) { return dist, nil }}).ServeHTTP(w, r)
	return w
}

func bundle() fstest.MapFS {
	return fstest.MapFS{"index.html": {Data: []byte("<p>viewer")}, "app/viewer.js": {Data: []byte(script)}}
}

func TestPageHasAPolicy(t *testing.T) {
	w := get(t, bundle(), "/?scene=demo")
	if w.Body.String() != "<p>viewer" || !strings.Contains(w.Header().Get("Content-Security-Policy"), "script-src 'self'") {
		t.Errorf("got %q with %v", w.Body, w.Header())
	}
}

func TestCompressesForThoseWhoAsk(t *testing.T) {
	r, err := gzip.NewReader(get(t, bundle(), "/app/viewer.js", "Accept-Encoding", "br, gzip").Body)
	if err != nil {
		t.Fatal(err)
	}
	if body, err := io.ReadAll(r); err != nil || string(body) != script {
		t.Errorf("unpacked %d bytes, %v", len(body), err)
	}
	for _, accept := range []string{"", "br", "gzip; q=0"} {
		if get(t, bundle(), "/app/viewer.js", "Accept-Encoding", accept).Body.String() != script {
			t.Errorf("Accept-Encoding %q did not get the plain file", accept)
		}
	}
}

func TestWebAssemblyHasItsOwnTypeAndIsKept(t *testing.T) {
	testwait.Must(t, mime.AddExtensionType(".wasm", "application/octet-stream"))
	const name = "app/chunks/locator-ABCD.wasm"
	h := get(t, fstest.MapFS{name: {Data: make([]byte, 1000)}}, "/"+name, "Accept-Encoding", "gzip").Header()
	if h.Get("Content-Type") != "application/wasm" || h.Get("Content-Encoding") != "gzip" || !strings.Contains(h.Get("Cache-Control"), "immutable") {
		t.Errorf("got %v", h)
	}
}

func TestETagFollowsContent(t *testing.T) {
	dist := bundle()
	tag := get(t, dist, "/").Header().Get("ETag")
	if code := get(t, dist, "/", "If-None-Match", tag).Code; code != http.StatusNotModified {
		t.Errorf("unchanged: %d", code)
	}
	dist["index.html"].Data = []byte("<p>newer")
	if code := get(t, dist, "/", "If-None-Match", tag).Code; code != http.StatusOK {
		t.Errorf("changed: %d", code)
	}
}

func TestOnlyFilesAreServed(t *testing.T) {
	for _, path := range []string{"/app", "/app/", "/other.html"} {
		if code := get(t, bundle(), path).Code; code != http.StatusNotFound {
			t.Errorf("%s: %d", path, code)
		}
	}
}

func TestUnbuiltSaysWhatToDo(t *testing.T) {
	w := httptest.NewRecorder()
	(&site{pages: func() (fs.FS, error) { return nil, errors.New("install Node") }}).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	if w.Code != http.StatusServiceUnavailable || !strings.Contains(w.Body.String(), "install Node") {
		t.Errorf("got %d %q", w.Code, w.Body)
	}
}
