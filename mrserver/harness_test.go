package mrserver_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc"

	"github.com/kiseki-mr/kiseki/internal/client/dial"
	"github.com/kiseki-mr/kiseki/internal/test/testnats"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/mrclient"
	"github.com/kiseki-mr/kiseki/mrserver"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var must, until = testwait.Must, testwait.Until

// served is a running server.
type served struct {
	grpc, http string
	log        *testwait.Log
	stop       func()
}

func serve(t *testing.T, config mrserver.Config, grpcAddress string) *served {
	t.Helper()
	s := &served{log: testwait.NewLog(t)}
	config.Logger = slog.New(slog.NewTextHandler(s.log, nil))
	grpcListener, err := net.Listen("tcp", grpcAddress)
	must(t, err)
	httpListener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	server, err := mrserver.New(config)
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error)
	go func() { result <- server.Serve(ctx, grpcListener, httpListener) }()
	s.grpc, s.http = grpcListener.Addr().String(), "http://"+httpListener.Addr().String()
	s.stop = sync.OnceFunc(func() {
		cancel()
		must(t, <-result)
	})
	t.Cleanup(s.stop)
	return s
}

// starter starts the server that a test's clients use.
type starter func(*testing.T, mrserver.Config) *served

func alone(t *testing.T, config mrserver.Config) *served { return serve(t, config, "127.0.0.1:0") }

// throughAnotherNode returns a node that does not run the scene, with the log of the one that does.
func throughAnotherNode(t *testing.T, config mrserver.Config) *served {
	config.NATS.URL = testnats.Start(t).URL
	owner := alone(t, config)
	owner.log.Await(t, "this node runs the scene")
	edge := *alone(t, config)
	edge.log = owner.log
	return &edge
}

// everywhere runs a test on one server, and through a node of a cluster.
func everywhere(t *testing.T, test func(*testing.T, starter)) {
	t.Parallel()
	for name, start := range map[string]starter{"alone": alone, "through another node": throughAnotherNode} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, start)
		})
	}
}

// folder writes files, each a name followed by its content, into a folder named "room".
func folder(t *testing.T, files ...string) string {
	dir := filepath.Join(t.TempDir(), "room")
	for i := 0; i < len(files); i += 2 {
		write(t, filepath.Join(dir, files[i]), files[i+1])
	}
	return dir
}

func write(t *testing.T, path, text string) {
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(text), 0o600))
}

func room(t *testing.T, script string) mrserver.Config {
	return mrserver.Config{Scenes: []string{folder(t, "main.lua", script)}}
}

// visitor is a client that remembers the messages that it got.
type visitor struct {
	*mrclient.Client
	t     *testing.T
	heard []string
	leave func()
}

func (s *served) join(t *testing.T, options mrclient.Options) *visitor {
	t.Helper()
	client, err := mrclient.Dial(t.Context(), s.grpc, options)
	must(t, err)
	v := &visitor{Client: client, t: t, leave: sync.OnceFunc(func() { must(t, client.Close()) })}
	t.Cleanup(v.leave)
	return v
}

// sees waits for a frame of which the condition holds.
func (v *visitor) sees(what string, holds func(mrclient.Frame) bool) (frame mrclient.Frame) {
	v.t.Helper()
	until(v.t, what, func() (ok bool) {
		frame, ok = v.Frame()
		for _, message := range frame.Messages {
			v.heard = append(v.heard, message.Name+" "+string(message.Data))
		}
		return ok && holds(frame)
	})
	return frame
}

// finds waits for an object of which all the conditions hold.
func (v *visitor) finds(name string, conditions ...func(mrclient.Object) bool) (object mrclient.Object) {
	v.t.Helper()
	v.sees(name+" was as expected", func(f mrclient.Frame) (found bool) {
		object, found = f.Find(name)
		for _, holds := range conditions {
			found = found && holds(object)
		}
		return found
	})
	return object
}

func (v *visitor) hears(message string) {
	v.t.Helper()
	v.sees("the message came: "+message, func(mrclient.Frame) bool { return slices.Contains(v.heard, message) })
}

func (s *served) connect(t *testing.T, token string) *grpc.ClientConn {
	conn, err := dial.Open(s.grpc, dial.Access{Token: token})
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// get makes a request with headers, each a name followed by its value, and follows no redirect.
func (s *served) get(t *testing.T, path string, headers ...string) (*http.Response, string) {
	t.Helper()
	method := http.MethodGet
	if before, after, found := strings.Cut(path, " "); found {
		method, path = before, after
	}
	request, err := http.NewRequestWithContext(t.Context(), method, s.http+path, nil)
	must(t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host, request.Close = request.Header.Get("Host"), true
	response, err := (&http.Transport{}).RoundTrip(request)
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return response, string(body)
}
