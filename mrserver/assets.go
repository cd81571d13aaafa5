package mrserver

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"google.golang.org/grpc/codes"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/source"
)

// openAsset opens one of a scene's assets, if the caller may watch the scene. It returns gRPC status
// errors.
func (s *Server) openAsset(ctx context.Context, scene, name string) (source.Asset, error) {
	sc, _, err := s.authorize(ctx, scene, access.Watch)
	if err != nil {
		return source.Asset{}, err
	}
	// The hub learns from frames which files are assets, and a node with no clients receives no frames.
	if sc.shared != nil {
		sc.shared.Follow(ctx)
	}
	asset, err := sc.assets.Open(name)
	switch {
	case errors.Is(err, source.ErrTooLarge):
		return asset, s.refuse(codes.ResourceExhausted, "%.200q %v", name, err)
	case err != nil:
		// Give the same answer whether or not the file exists, so that callers cannot probe the folder.
		return asset, s.refuse(codes.NotFound, "the scene %q has no asset %.200q", sc.name, name)
	}
	return asset, nil
}

func (s *Server) serveAsset(w http.ResponseWriter, r *http.Request) {
	asset, err := s.openAsset(r.Context(), r.PathValue("scene"), r.PathValue("file"))
	if err != nil {
		serveRefusal(w, r, err)
		return
	}
	defer asset.Close()
	// An HTML or SVG asset that is opened as a page must not run scripts with this site's origin.
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'")
	w.Header().Set("Cache-Control", "private, no-cache")
	if modified := asset.Info.ModTime(); !modified.IsZero() {
		// Last-Modified counts whole seconds, so it would miss a second edit within the same second.
		w.Header().Set("ETag", fmt.Sprintf(`"%x-%x"`, modified.UnixNano(), asset.Info.Size()))
	}
	http.ServeContent(w, r, asset.Info.Name(), asset.Info.ModTime(), asset)
}
