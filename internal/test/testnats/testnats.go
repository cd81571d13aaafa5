// Package testnats runs the real NATS server, with JetStream, on loopback for a test.
//
// It may import anything. Start with [Start].
package testnats

import (
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// Server is one NATS server, which keeps its port and its data when it is stopped and started.
type Server struct {
	*server.Server
	URL     string
	t       testing.TB
	options server.Options
}

// Start starts a server that lasts until the test ends. adjust may change its options.
func Start(t testing.TB, adjust ...func(*server.Options)) *Server {
	s := &Server{t: t, options: server.Options{Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true}}
	for _, f := range adjust {
		f(&s.options)
	}
	s.Resume()
	s.URL, s.options.Port = s.ClientURL(), s.Addr().(*net.TCPAddr).Port
	t.Cleanup(s.Stop)
	return s
}

// Stop stops the server.
func (s *Server) Stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

// Resume starts a server that was stopped.
func (s *Server) Resume() {
	var err error
	s.Server, err = server.NewServer(s.options.Clone())
	testwait.Must(s.t, err)
	s.Start()
	if !s.ReadyForConnections(time.Minute) {
		s.t.Fatal("NATS did not start")
	}
}
