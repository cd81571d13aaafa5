package mrserver

import (
	"errors"
	"fmt"
	"net/http"

	"google.golang.org/grpc/codes"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/tracker"
)

// authorizeChange returns the scene of a request that would write to its folder, if the caller may do that.
func (s *Server) authorizeChange(r *http.Request) (*scene, access.Grant, error) {
	sc, grant, err := s.authorize(r.Context(), r.PathValue("scene"), access.Administer)
	if err != nil {
		return nil, grant, err
	}
	// Another site's page may be allowed to join scenes. That does not let it use its visitor's rights for this.
	if err := new(http.CrossOriginProtection).Check(r); err != nil {
		return nil, grant, s.refuse(codes.PermissionDenied, "only the server's own pages may change an anchor")
	}
	if !s.trusts(r) {
		return nil, grant, s.refuse(codes.PermissionDenied, "a server that asks for no token takes an anchor only from its own machine: "+
			`have it ask for tokens, and make one with "mrserver token --role administer"`)
	}
	return sc, grant, nil
}

// trusts reports whether a caller's grant counts for writing files. A server that asks for no token grants
// everything to everyone, so it trusts only its own machine.
func (s *Server) trusts(r *http.Request) bool {
	return s.config.TokenSecret != nil || access.FromThisMachine(r)
}

// openAnchor returns a scene's anchor file with its content, or the reason why the caller cannot replace it.
func (s *Server) openAnchor(sc *scene, grant access.Grant) (source.AnchorFile, []byte, error) {
	file, known := sc.anchor()
	switch {
	case sc.source.GetBuiltin():
		return file, nil, errors.New(`a built-in scene has no folder to keep an anchor in: serve a scene of your own, such as "mrserver new DIR" writes`)
	case sc.shared != nil:
		return file, nil, errors.New("each node of a cluster has its own copy of the scene: put the file into the scene's folder on every node, and name it in scene.anchor")
	case !known:
		return file, nil, errors.New("the scene's script has not loaded, so it is not known which file holds its anchor: mend the script first")
	}
	for _, other := range s.scenes {
		if theirs, known := other.anchor(); known && !grant.Allows(access.Administer, other.name) && file.Is(theirs) {
			return file, nil, fmt.Errorf("%s is also the anchor of a scene that the token is not for: use a token for both, or give this scene a file of its own", file.Name)
		}
	}
	data, err := file.Read()
	return file, data, err
}

// anchor returns the file that the scene's script takes its anchor from, if that is known and on disk.
func (sc *scene) anchor() (file source.AnchorFile, known bool) {
	name := sc.anchorFile.Load()
	if name == nil || sc.source.GetBuiltin() {
		return file, false
	}
	return source.AnchorFile{Source: sc.source, Name: *name, Default: tracker.DefaultAnchor().JSON()}, true
}
