// Package mrserver hosts Lua scenes, and pushes their motion to clients over gRPC and gRPC-Web. It is the
// mrserver command as a library. docs/server.md describes both.
//
// It may import internal/server, internal/app and web, and whatever those may import. Start with [New] and
// [Server.Serve].
package mrserver

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/cluster"
	"github.com/kiseki-mr/kiseki/internal/server/source"
)

var errShutdown = errors.New("the server is shutting down")

// timeoutScale multiplies shutdownGrace and the cluster's timeouts. Only tests change it.
var timeoutScale = 1

// Server is a set of running scenes.
type Server struct {
	config  Config
	scenes  []*scene
	metrics *metrics
	started time.Time
	// node is nil outside a cluster.
	node *cluster.Node
	// clients counts the open streams of all scenes.
	clients atomic.Int64
	// changingAnchor is held while any scene's anchor is replaced. Scenes may share that file.
	changingAnchor sync.Mutex

	// life is cancelled, by calling end, when the server is closed or a scene cannot be run.
	life    context.Context
	end     context.CancelCauseFunc
	running sync.WaitGroup
	close   func() error
}

// New checks the settings, opens the stores and starts the scenes. A script that fails does not make New
// fail: its scene shows the error until the script is fixed. The caller must close the server.
func New(config Config) (*Server, error) {
	if err := config.normalize(); err != nil {
		return nil, err
	}
	sources, err := source.Find(config.Scenes)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, metrics: newMetrics(), started: time.Now()}
	if config.NATS.URL != "" {
		s.node, err = config.NATS.connect(config.Logger)
		if err != nil {
			return nil, err
		}
	}
	s.life, s.end = context.WithCancelCause(context.Background())
	s.close = sync.OnceValue(s.stop)
	for _, src := range sources {
		s.scenes = append(s.scenes, s.newScene(src))
	}
	for _, sc := range s.scenes {
		if err := s.start(sc); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

// Scenes returns the names of the scenes.
func (s *Server) Scenes() []string {
	names := make([]string, len(s.scenes))
	for i, sc := range s.scenes {
		names[i] = sc.name
	}
	return names
}

// Close stops the scenes, writes their stores' last changes, and tells the clients that the server is
// shutting down. In a cluster it hands the scenes to other nodes. It makes [Server.Serve] return.
func (s *Server) Close() error { return s.close() }

func (s *Server) stop() error {
	s.end(errShutdown)
	s.running.Wait()
	if s.node != nil {
		s.node.Close()
	}
	var err error
	for _, sc := range s.scenes {
		sc.hub.Suspend(errShutdown)
		err = errors.Join(err, sc.err)
	}
	return err
}
