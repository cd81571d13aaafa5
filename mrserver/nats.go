package mrserver

import (
	"crypto/tls"
	"errors"
	"io/fs"
	"log/slog"
	"os"

	"github.com/kiseki-mr/kiseki/internal/server/cluster"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/store"
)

// NATS makes a server one node of a cluster. docs/cluster.md describes it.
type NATS struct {
	// URL is the address of a NATS server, or several separated by commas. It may include a user and
	// password, or a token. If it is empty, the server runs alone.
	URL string
	// Credentials is the path of a .creds file.
	Credentials string
	TLS         *tls.Config
	// Name keeps several clusters on one NATS apart. Empty means "kiseki".
	Name string
	// Replicas is the number of copies of the leases and stores. It applies only when the cluster's first
	// node starts. Zero means 3 if NATS has at least that many servers, and otherwise 1.
	Replicas int
}

func (n NATS) connect(log *slog.Logger) (*cluster.Node, error) {
	return cluster.Connect(cluster.Options{
		URL: n.URL, Credentials: n.Credentials, TLS: n.TLS, Name: n.Name, Replicas: n.Replicas,
		Log: log, TimeoutScale: timeoutScale,
	})
}

// share adds a scene to the cluster, until the server is closed.
func (s *Server) share(sc *scene, hosted host.Scene) {
	hosted.Publish = sc.metrics.observe
	sc.shared = s.node.Share(hosted, sc.hub, func() (map[string][]byte, error) {
		path := store.Path(s.config.DataDir, sc.name)
		if _, err := os.Stat(path); s.config.DataDir == "" || errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		return store.Read(path)
	})
	s.metrics.addCluster(sc.name, sc.shared)
	s.running.Go(func() {
		sc.err = sc.shared.Run(s.life)
		s.end(sc.err)
	})
}

// info returns a scene's state. In a cluster it covers all nodes, except that Stalls is this node's.
func (sc *scene) info() cluster.Info {
	here := sc.hub.Info()
	if sc.shared == nil {
		return cluster.Info{Info: here}
	}
	info := sc.shared.Info()
	info.Stalls = here.Stalls
	return info
}
