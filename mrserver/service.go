package mrserver

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/grpcweb"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// The limits on a request to watch, in bytes.
const (
	minKey, maxKey = 16, 128
	maxName        = 256
)

type sceneService struct {
	kisekiv1.UnsafeSceneServiceServer
	*Server
}

func (s sceneService) ListScenes(ctx context.Context, _ *kisekiv1.ListScenesRequest) (*kisekiv1.ListScenesResponse, error) {
	grant, err := s.grant(ctx)
	if err != nil {
		return nil, err
	}
	response := &kisekiv1.ListScenesResponse{}
	for _, sc := range s.visible(grant) {
		info := sc.info()
		response.Scenes = append(response.Scenes, &kisekiv1.SceneInfo{
			Name: sc.name, Objects: uint32(info.Objects), Clients: uint32(info.Clients), Error: info.Status.GetError(),
		})
	}
	return response, nil
}

func (s sceneService) Watch(request *kisekiv1.WatchRequest, stream grpc.ServerStreamingServer[kisekiv1.WatchResponse]) error {
	ctx := stream.Context()
	sc, grant, err := s.enter(ctx, request.GetScene(), access.Watch)
	if err != nil {
		return err
	}
	if err := checkWatch(request); err != nil {
		return s.refuse(codes.InvalidArgument, "%v", err)
	}
	defer s.clients.Add(-1)
	if s.clients.Add(1) > int64(s.config.MaxClients) {
		return s.refuse(codes.ResourceExhausted, "the server is full: its limit is %d clients", s.config.MaxClients)
	}
	session, err := sc.hub.Join(clientID(request.GetKey()), request)
	if err != nil {
		return s.explain(err)
	}
	defer sc.hub.Leave(session, nil)
	defer context.AfterFunc(ctx, func() { sc.hub.Leave(session, ctx.Err()) })()
	if grant.ExpiresAt != nil {
		defer time.AfterFunc(time.Until(grant.ExpiresAt.Time), func() { sc.hub.Leave(session, access.ErrExpired) }).Stop()
	}
	for {
		push, err := session.Next()
		if err != nil {
			return s.explain(err)
		}
		if err := stream.SendMsg(grpcweb.Encoded(push.Data)); err != nil {
			return err
		}
		sc.metrics.sent(push)
	}
}

func checkWatch(request *kisekiv1.WatchRequest) error {
	switch key, near := request.GetKey(), request.GetNear(); {
	case key != "" && len(key) < minKey || len(key) > maxKey:
		return fmt.Errorf("a key needs %d to %d random characters", minKey, maxKey)
	case len(request.GetName()) > maxName:
		return fmt.Errorf("the name has %d bytes; the limit is %d", len(request.GetName()), maxName)
	case near != nil && !(near.GetRadius() > 0):
		return errors.New("near needs a positive radius")
	}
	return wire.CheckPoint(request.GetNear().GetCenter())
}

// clientID derives the id that others see from the key that only its client knows, so that no client
// can act as another. A client with no key gets an id for which nobody has one.
func clientID(key string) string {
	if key == "" {
		key = rand.Text()
	}
	sum := sha256.Sum256([]byte(key))
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}

func (s sceneService) Send(ctx context.Context, request *kisekiv1.SendRequest) (*kisekiv1.SendResponse, error) {
	sc, _, err := s.enter(ctx, request.GetScene(), access.Participate)
	if err != nil {
		return nil, err
	}
	if n := len(request.GetInputs()); n > wire.MaxInputs {
		return nil, s.refuse(codes.InvalidArgument, "the request has %d inputs; the limit is %d", n, wire.MaxInputs)
	}
	for _, input := range request.GetInputs() {
		if err := wire.CheckInput(input); err != nil {
			return nil, s.refuse(codes.InvalidArgument, "%v", err)
		}
	}
	if err := sc.hub.Send(clientID(request.GetKey()), request.GetInputs()); err != nil {
		return nil, s.explain(err)
	}
	return &kisekiv1.SendResponse{}, nil
}

// explain gives a hub's error its code.
func (s *Server) explain(err error) error {
	switch {
	case errors.Is(err, hub.ErrNotJoined):
		return s.refuse(codes.FailedPrecondition, "%v", err)
	case errors.Is(err, hub.ErrTooFast), errors.Is(err, hub.ErrBehind):
		return s.refuse(codes.ResourceExhausted, "%v", err)
	case errors.Is(err, access.ErrExpired):
		return s.refuse(codes.Unauthenticated, "%v", err)
	case errors.Is(err, hub.ErrReplaced):
		return status.Error(codes.Aborted, err.Error())
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
	}
	return status.Error(codes.Unavailable, err.Error())
}
