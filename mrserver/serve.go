package mrserver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/grpcweb"
	"github.com/kiseki-mr/kiseki/internal/server/stream"
)

const (
	// maxRequest bounds the bytes of one request's message, and maxHeader those of its headers.
	maxRequest = 256 << 10
	maxHeader  = 32 << 10
	// maxStreams bounds the calls that one connection has open.
	maxStreams = 256
	// window is the size of HTTP/2's flow-control windows. Fixing it stops grpc-go's bandwidth probing.
	window = 1 << 18
	// A connection that is silent for pingAfter is pinged, and has pingLimit to answer.
	pingAfter = 15 * time.Second
	pingLimit = 10 * time.Second
	// greetLimit is how long a connection may take to say what it wants, and idleLimit how long one
	// with no call open is kept.
	greetLimit = 10 * time.Second
	idleLimit  = 2 * time.Minute
	// farewell is how long clients get to hear of a shutdown.
	farewell = time.Second
)

// Serve answers gRPC on one listener, and the viewer, gRPC-Web and assets on the other, which may be
// nil. When ctx ends it closes the server, and returns nil if all went well. It closes the listeners.
func (s *Server) Serve(ctx context.Context, grpcListener, httpListener net.Listener) error {
	var serving sync.WaitGroup
	defer serving.Wait()
	for _, listener := range []net.Listener{grpcListener, httpListener} {
		if listener != nil {
			defer listener.Close()
		}
	}
	if err := errors.Join(s.checkExposure(grpcListener), s.checkExposure(httpListener)); err != nil {
		return errors.Join(err, s.Close())
	}
	checks, failed := health.NewServer(), make(chan error, 2)
	rpc, web := s.grpcServer(checks), s.httpServer()
	serving.Go(func() { failed <- rpc.Serve(grpcListener) })
	if httpListener != nil && web.TLSConfig != nil {
		serving.Go(func() { failed <- web.ServeTLS(httpListener, "", "") })
	} else if httpListener != nil {
		serving.Go(func() { failed <- web.Serve(httpListener) })
	}
	err := s.watchHealth(ctx, checks, failed)
	checks.Shutdown()
	err = errors.Join(err, s.Close())

	// A client that does not read is not waited for.
	impatience := time.AfterFunc(farewell, rpc.Stop)
	defer impatience.Stop()
	serving.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), farewell)
		defer cancel()
		if web.Shutdown(ctx) != nil {
			_ = web.Close() // its only errors are the listener's, which is closed already
		}
	})
	rpc.GracefulStop()
	return err
}

func (s *Server) checkExposure(listener net.Listener) error {
	if listener == nil {
		return nil
	}
	address, isTCP := listener.Addr().(*net.TCPAddr)
	switch c := &s.config; {
	case !isTCP || address.IP.IsLoopback():
	case c.TLS == nil && !c.NoTLS:
		return fmt.Errorf("%v is beyond loopback, and so needs Config.TLS, or else NoTLS", address)
	case c.TokenSecret == nil && !c.NoToken:
		return fmt.Errorf("%v is beyond loopback, and so needs Config.TokenSecret, or else NoToken", address)
	}
	return nil
}

// register adds the services that both ports carry. Each of their calls must check the caller.
func (s *Server) register(registrar grpc.ServiceRegistrar) {
	kisekiv1.RegisterSceneServiceServer(registrar, sceneService{Server: s})
	kisekiv1.RegisterHumanoidServiceServer(registrar, stream.New(s.openHumanoid))
}

func (s *Server) grpcServer(checks *health.Server) *grpc.Server {
	options := []grpc.ServerOption{
		grpc.ForceServerCodecV2(grpcweb.Codec()),
		grpc.MaxRecvMsgSize(maxRequest),
		grpc.MaxHeaderListSize(maxHeader),
		grpc.MaxConcurrentStreams(maxStreams),
		grpc.StaticStreamWindowSize(window),
		grpc.StaticConnWindowSize(window),
		grpc.ReadBufferSize(4 << 10),
		grpc.WriteBufferSize(4 << 10),
		grpc.ConnectionTimeout(greetLimit),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingAfter, Timeout: pingLimit, MaxConnectionIdle: idleLimit}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second, PermitWithoutStream: true}),
		grpc.StreamInterceptor(s.guardReflection),
	}
	if s.config.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.config.TLS)))
	}
	server := grpc.NewServer(options...)
	s.register(server)
	s.reportHealth(checks)
	grpc_health_v1.RegisterHealthServer(server, checks)
	reflection.Register(server)
	return server
}

func (s *Server) httpServer() *http.Server {
	return &http.Server{
		Handler:           s.routes(),
		TLSConfig:         s.config.TLS.Clone(),
		ReadHeaderTimeout: greetLimit,
		IdleTimeout:       idleLimit,
		ConnState:         limitSilence,
		MaxHeaderBytes:    maxHeader,
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: maxStreams, SendPingTimeout: pingAfter, PingTimeout: pingLimit},
		// Mostly browsers that turn the certificate down before their user has accepted it.
		ErrorLog: slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelDebug),
	}
}
