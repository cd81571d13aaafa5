package mrserver

import (
	"context"
	"io"
	"net/http"
	"time"

	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
)

// health returns the reason why the server cannot accept clients, or nil. A script's error does not count,
// because the other scenes keep running.
func (s *Server) health() error {
	if s.life.Err() != nil {
		return errShutdown
	}
	if s.node != nil {
		return s.node.Away()
	}
	return nil
}

func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	if err := s.health(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ok\n")
}

func (s *Server) reportHealth(checks *health.Server) {
	state := grpc_health_v1.HealthCheckResponse_SERVING
	if s.health() != nil {
		state = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	}
	checks.SetServingStatus("", state)
	checks.SetServingStatus(kisekiv1.SceneService_ServiceDesc.ServiceName, state)
}

// watchHealth updates gRPC's health service every second. It returns when ctx ends, the server is closed,
// or a listener fails.
func (s *Server) watchHealth(ctx context.Context, checks *health.Server, failed <-chan error) error {
	for {
		select {
		case <-time.After(time.Second):
			s.reportHealth(checks)
		case <-ctx.Done():
			return nil
		case <-s.life.Done():
			return nil
		case err := <-failed:
			return err
		}
	}
}
