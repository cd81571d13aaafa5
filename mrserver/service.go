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

// The limits on a Watch request's key and name, in bytes.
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
	sc, grant, err := s.authorize(ctx, request.GetScene(), access.Watch)
	if err != nil {
		return err
	}
	if err := checkWatch(request); err != nil {
		return s.refuse(codes.InvalidArgument, "%v", err)
	}
	clients := s.clients.Add(1)
	defer s.clients.Add(-1)
	if clients > int64(s.config.MaxClients) {
		return s.refuse(codes.ResourceExhausted, "the server is full: its limit is %d clients", s.config.MaxClients)
	}
	session, err := sc.hub.Join(clientID(request.GetKey()), request)
	if err != nil {
		return s.statusError(err)
	}
	// Leaving makes session.Next return. That happens when the call is cancelled or the token expires.
	defer sc.hub.Leave(session, nil)
	defer context.AfterFunc(ctx, func() { sc.hub.Leave(session, ctx.Err()) })()
	if grant.ExpiresAt != nil {
		defer time.AfterFunc(time.Until(grant.ExpiresAt.Time), func() { sc.hub.Leave(session, access.ErrExpired) }).Stop()
	}
	for {
		push, err := session.Next()
		if err != nil {
			return s.statusError(err)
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

// clientID hashes a client's secret key to get its public id. Input must come with the key, so knowing an
// id does not let one client act as another. A client without a key gets a random id, and cannot send
// input.
func clientID(key string) string {
	if key == "" {
		key = rand.Text()
	}
	sum := sha256.Sum256([]byte(key))
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}

func (s sceneService) Send(ctx context.Context, request *kisekiv1.SendRequest) (*kisekiv1.SendResponse, error) {
	sc, _, err := s.authorize(ctx, request.GetScene(), access.Participate)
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
		return nil, s.statusError(err)
	}
	return &kisekiv1.SendResponse{}, nil
}

// statusError converts an error from a hub to a gRPC status error.
func (s *Server) statusError(err error) error {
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
