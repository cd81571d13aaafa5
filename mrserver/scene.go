package mrserver

import (
	"crypto/rand"
	"errors"
	"log/slog"
	"sync/atomic"

	"github.com/kiseki-mr/kiseki/internal/server/child"
	"github.com/kiseki-mr/kiseki/internal/server/cluster"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/internal/server/store"
)

// scene connects a running script to this server's clients.
type scene struct {
	name    string
	source  *seam.Source
	inbox   *seam.Inbox
	hub     *hub.Hub
	assets  *source.Assets
	metrics sceneMetrics
	log     *slog.Logger
	// anchorFile names the file that the script last looked in for its anchor. It is nil until the script has
	// run that far on this server.
	anchorFile atomic.Pointer[string]
	// shared is nil outside a cluster.
	shared *cluster.Scene
	// err is why the scene failed to run or to stop cleanly. Read it only after the scene has stopped.
	err error
}

func (s *Server) newScene(src *seam.Source) *scene {
	sc := &scene{name: src.GetName(), source: src, inbox: seam.NewInbox(), log: s.config.Logger.With("scene", src.GetName())}
	sc.hub = hub.New(sc.inbox)
	sc.metrics = s.metrics.addScene(sc.name, sc.hub)
	sc.assets = source.NewAssets(src, sc.hub.Assets)
	return sc
}

// start opens a scene's store, and runs the scene until the server is closed.
func (s *Server) start(sc *scene) error {
	hosted := host.Scene{
		Source: sc.source, Interval: uint32(s.config.steps()), Epoch: rand.Text()[:10],
		Store: store.Memory{}, Runner: stage.Runner(nil), Inbox: sc.inbox, Publish: sc.publish, Log: sc.log,
		AnchorFile: func(name string) { sc.anchorFile.Store(&name) },
	}
	if s.config.SceneMemory > 0 {
		hosted.Runner = child.Runner(s.config.SceneMemory)
	}
	if s.node != nil {
		s.share(sc, hosted)
		return nil
	}
	closeStore := func() error { return nil }
	if s.config.DataDir != "" {
		file, err := store.Open(store.Path(s.config.DataDir, sc.name))
		if err != nil {
			return err
		}
		hosted.Store, closeStore = file, file.Close
	}
	s.running.Go(func() {
		sc.err = errors.Join(host.Run(s.life, hosted), closeStore())
		s.end(sc.err)
	})
	return nil
}

func (sc *scene) publish(frame *seam.Frame) {
	sc.metrics.observe(frame)
	if err := sc.hub.Publish(frame); err != nil {
		sc.log.Warn("a push was lost, so a full state will follow", "error", err)
	}
}
