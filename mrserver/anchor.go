package mrserver

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"google.golang.org/grpc/codes"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/tracker"
)

// maxAnchor is the size of the largest anchor that a script accepts, in bytes.
const maxAnchor = 1 << 20

// anchorState is what the routes of a scene's anchor answer. docs/operations.md describes it.
type anchorState struct {
	// Administer says that the caller may change the anchor. Without it, the other fields are empty.
	Administer bool `json:"administer"`
	// Obstacle says why no anchor can be saved for the scene, and what to do instead.
	Obstacle string `json:"obstacle,omitempty"`
	// File holds the anchor, and Previous the one before it. Both are paths in the scene's folder.
	File     string `json:"file,omitempty"`
	Previous string `json:"previous,omitempty"`
	// Version is the value for If-Match.
	Version string `json:"version,omitempty"`
}

// anchorRoute makes a handler of a function that returns gRPC status errors.
func anchorRoute(answer func(*http.Request) (anchorState, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		state, err := answer(r)
		if err != nil {
			serveRefusal(w, r, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-store")
		_ = json.NewEncoder(w).Encode(state) // this fails only if the client has disconnected
	}
}

// describeAnchor answers every watcher, since each camera view asks it whether to offer a survey. A refusal
// would count each of those visits as a fault.
func (s *Server) describeAnchor(r *http.Request) (anchorState, error) {
	sc, grant, err := s.authorize(r.Context(), r.PathValue("scene"), access.Watch)
	if err != nil || !grant.Includes(access.Administer) || !s.trusts(r) {
		return anchorState{}, err
	}
	file, data, obstacle := s.openAnchor(sc, grant)
	state := anchorState{Administer: true}
	if obstacle != nil {
		state.Obstacle = obstacle.Error()
	} else {
		state = stateOf(file, data)
	}
	return state, nil
}

func stateOf(file source.AnchorFile, data []byte) anchorState {
	return anchorState{Administer: true, File: file.Name, Previous: file.Previous(), Version: fmt.Sprintf(`"%.8x"`, sha256.Sum256(data))}
}

// saveAnchor makes the target in the request's body the scene's anchor.
func (s *Server) saveAnchor(r *http.Request) (anchorState, error) {
	sc, grant, err := s.authorizeChange(r)
	if err != nil {
		return anchorState{}, err
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, maxAnchor+1))
	if err == nil {
		data, err = plainTarget(data)
	}
	if err != nil {
		return anchorState{}, s.refuse(codes.InvalidArgument, "the request's body is no anchor: %v", err)
	}
	return s.changeAnchor(r, sc, grant, func(source.AnchorFile) ([]byte, error) { return data, nil })
}

// restoreAnchor brings back the anchor that was replaced last. That replaces the present one, which is kept
// in its turn.
func (s *Server) restoreAnchor(r *http.Request) (anchorState, error) {
	sc, grant, err := s.authorizeChange(r)
	if err != nil {
		return anchorState{}, err
	}
	return s.changeAnchor(r, sc, grant, func(file source.AnchorFile) ([]byte, error) {
		name := file.Previous()
		if name == "" {
			return nil, errors.New("the scene has no earlier anchor")
		}
		data, err := file.ReadVersion(name)
		if err != nil {
			return nil, err
		}
		if _, err := plainTarget(data); err != nil {
			return nil, fmt.Errorf("%s cannot be brought back: %w", name, err)
		}
		return data, nil
	})
}

// plainTarget checks a target's file as a script will, and returns it in the normalised form.
func plainTarget(data []byte) ([]byte, error) {
	if len(data) <= maxAnchor {
		target, err := tracker.ParseTarget(data)
		if err != nil {
			return nil, err
		}
		data = target.JSON()
	}
	if len(data) > maxAnchor {
		return nil, errors.New("it is larger than the limit of 1 MiB")
	}
	return data, nil
}

// changeAnchor writes what choose returns into the scene's anchor file. The scene takes that up as it does
// any edit. It returns gRPC status errors.
func (s *Server) changeAnchor(r *http.Request, sc *scene, grant access.Grant, choose func(source.AnchorFile) ([]byte, error)) (anchorState, error) {
	s.changingAnchor.Lock()
	defer s.changingAnchor.Unlock()
	file, old, err := s.openAnchor(sc, grant)
	var data []byte
	if err == nil {
		data, err = choose(file)
	}
	if err != nil {
		return anchorState{}, s.refuse(codes.FailedPrecondition, "%v", err)
	}
	// A request that is repeated because its answer was lost finds its work done.
	state := stateOf(file, old)
	if bytes.Equal(data, old) && file.Exists() {
		return state, nil
	}
	if expected := r.Header.Get("If-Match"); expected != "" && expected != "*" && !strings.Contains(expected, state.Version) {
		return state, s.refuse(codes.Aborted, "someone else has changed the scene's anchor in the meantime")
	}
	if err := file.Replace(old, data); err != nil {
		sc.log.Warn("the anchor cannot be saved", "error", err)
		return state, s.refuse(codes.FailedPrecondition, "%v: let the server's user write there, or put the file there yourself as %s", err, file.Name)
	}
	state = stateOf(file, data)
	sc.log.Info("an administrator has replaced the anchor", "file", file.Path(), "previous", state.Previous)
	return state, nil
}
