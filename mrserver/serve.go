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
	// maxRequest and maxHeader limit the size of one request's message and of its headers, in bytes.
	maxRequest = 256 << 10
	maxHeader  = 32 << 10
	// maxStreams limits the number of open calls on one connection.
	maxStreams = 256
	// window is the size of HTTP/2's flow-control windows. A fixed size turns off the pings with which
	// grpc-go estimates bandwidth.
	window = 1 << 18
	// A connection that is silent for pingAfter is pinged, and has pingLimit to answer.
	pingAfter = 15 * time.Second
	pingLimit = 10 * time.Second
	// handshakeLimit is how long a new connection may take for its handshake or its request's headers.
	// idleLimit is how long a connection with no open call is kept.
	handshakeLimit = 10 * time.Second
	idleLimit      = 2 * time.Minute
	// shutdownGrace is how long clients get to read the notice of a shutdown.
	shutdownGrace = time.Second
)

// Serve serves gRPC on grpcListener, and the viewer, gRPC-Web and assets on httpListener, which may be nil.
// When ctx ends, it closes the server and returns nil if the shutdown was clean. It always closes both
// listeners.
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

	// Let the clients read the notice, but do not wait long for one that has stopped reading.
	grace := time.Duration(timeoutScale) * shutdownGrace
	forceStop := time.AfterFunc(grace, rpc.Stop)
	defer forceStop.Stop()
	serving.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), grace)
		defer cancel()
		if err := web.Shutdown(ctx); err != nil {
			_ = web.Close() // this can only fail to close the listener, which is closed already
		}
	})
	rpc.GracefulStop()
	return err
}

// checkExposure refuses a listener beyond loopback that lacks TLS or tokens, unless the settings allow it.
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

// register adds the services that both ports offer. No interceptor guards them, so each method must check
// its caller.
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
		grpc.ConnectionTimeout(handshakeLimit),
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
		ReadHeaderTimeout: handshakeLimit,
		IdleTimeout:       idleLimit,
		ConnState:         setUserTimeout,
		MaxHeaderBytes:    maxHeader,
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: maxStreams, SendPingTimeout: pingAfter, PingTimeout: pingLimit},
		// Log at debug level: most of these errors come from browsers that reject the certificate before
		// their user has accepted it.
		ErrorLog: slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelDebug),
	}
}
