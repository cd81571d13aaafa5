package web

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"
)

// file is one file of the bundle, ready to be served.
type file struct {
	name, hash     string
	plain, gzipped []byte
}

// codeTypes gives the types of scripts and of WebAssembly, which browsers refuse under any other. Package
// mime would ask the system, and the registry of Windows may have them wrong.
var codeTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".wasm": "application/wasm"}

func readFile(dist fs.FS, name string) (*file, error) {
	plain, err := fs.ReadFile(dist, name)
	if err != nil {
		return nil, err
	}
	var gzipped bytes.Buffer
	w := gzip.NewWriter(&gzipped)
	_, err = w.Write(plain)
	if err := errors.Join(err, w.Close()); err != nil {
		return nil, err
	}
	sum := sha256.Sum256(plain)
	return &file{name, hex.EncodeToString(sum[:12]), plain, gzipped.Bytes()}, nil
}

func (f *file) serve(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Add("Vary", "Accept-Encoding")
	h.Set("Cache-Control", "no-cache")
	if strings.HasPrefix(f.name, "app/chunks/") { // a chunk's name includes a hash of its content
		h.Set("Cache-Control", "max-age=31536000, immutable")
	}
	if kind, ok := codeTypes[path.Ext(f.name)]; ok {
		h.Set("Content-Type", kind)
	}
	body, tag := f.plain, f.hash
	if len(f.gzipped) < len(f.plain) && acceptsGzip(r) {
		body, tag = f.gzipped, f.hash+"-gzip"
		h.Set("Content-Encoding", "gzip")
		h.Set("Content-Length", strconv.Itoa(len(body)))
	}
	h.Set("ETag", `"`+tag+`"`)
	http.ServeContent(w, r, f.name, time.Time{}, bytes.NewReader(body))
}

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		name, weight, weighted := strings.Cut(strings.ReplaceAll(coding, " ", ""), ";q=")
		if name == "gzip" {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}
