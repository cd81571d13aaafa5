package mrserver_test

import (
	"context"
	"errors"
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
	"google.golang.org/grpc/test/bufconn"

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
	// dialOptions are needed to reach a server that is not on the network.
	dialOptions []grpc.DialOption
}

func listen(t *testing.T) *net.TCPListener {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	return listener
}

// refusingAddress returns an address that refuses connections until the test ends. It is the local end
// of an open connection, so no other test can be given its port, as could happen with a closed listener.
func refusingAddress(t *testing.T) string {
	listener := listen(t)
	t.Cleanup(func() { listener.Close() })
	conn, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn.LocalAddr().String()
}

func serve(t *testing.T, config mrserver.Config, grpcListener, httpListener net.Listener) *served {
	t.Helper()
	s := &served{log: testwait.NewLog(t)}
	config.Logger = slog.New(slog.NewTextHandler(s.log, nil))
	server, err := mrserver.New(config)
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error)
	go func() { result <- server.Serve(ctx, grpcListener, httpListener) }()
	s.grpc = grpcListener.Addr().String()
	if httpListener != nil {
		s.http = "http://" + httpListener.Addr().String()
	}
	s.stop = sync.OnceFunc(func() {
		cancel()
		must(t, <-result)
	})
	t.Cleanup(s.stop)
	return s
}

// starter starts the server that a test's clients use.
type starter func(*testing.T, mrserver.Config) *served

func alone(t *testing.T, config mrserver.Config) *served {
	return serve(t, config, listen(t), listen(t))
}

// inMemory starts a server that uses no sockets, so that it can run on the fake clock of package synctest.
func inMemory(t *testing.T, config mrserver.Config) *served {
	listener := bufconn.Listen(1 << 20)
	s := serve(t, config, listener, nil)
	s.grpc = "memory:1"
	s.dialOptions = []grpc.DialOption{
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
	}
	return s
}

// throughAnotherNode starts a cluster of two nodes. It returns the node that does not run the scene, but
// with the owner's log, because that is where the script's output goes.
func throughAnotherNode(t *testing.T, config mrserver.Config) *served {
	config.NATS.URL = testnats.Start(t).URL
	owner := alone(t, config)
	owner.log.Await(t, "this node runs the scene")
	edge := *alone(t, config)
	edge.log = owner.log
	return &edge
}

// aloneAndInCluster runs a test twice: on a single server, and through a node of a cluster.
func aloneAndInCluster(t *testing.T, test func(*testing.T, starter)) {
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

// overwrite changes a file in place with a single write, padding the text with spaces to the old size.
// Truncating it first would let a slow machine's server load the file while it is empty.
func overwrite(t *testing.T, path, text string) {
	old, err := os.ReadFile(path)
	must(t, err)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteString(text + strings.Repeat(" ", max(len(old)-len(text), 0)))
	must(t, errors.Join(err, file.Close()))
}

// room returns the settings for one scene, named "room", that runs the script.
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
	options.DialOptions = s.dialOptions
	client, err := mrclient.Dial(t.Context(), s.grpc, options)
	must(t, err)
	v := &visitor{Client: client, t: t, leave: sync.OnceFunc(func() { must(t, client.Close()) })}
	t.Cleanup(v.leave)
	return v
}

// sees waits for a frame that meets the condition.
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

// finds waits for an object with the name that meets all the conditions.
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
	conn, err := dial.Open(s.grpc, dial.Access{Token: token}, s.dialOptions...)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// get makes a request and follows no redirect. The path may start with another method than GET, and the
// headers alternate between names and values.
func (s *served) get(t *testing.T, path string, headers ...string) (*http.Response, string) {
	t.Helper()
	return s.send(t, path, "", headers...)
}

// send is get with a body.
func (s *served) send(t *testing.T, path, content string, headers ...string) (*http.Response, string) {
	t.Helper()
	method := http.MethodGet
	if before, after, found := strings.Cut(path, " "); found {
		method, path = before, after
	}
	request, err := http.NewRequestWithContext(t.Context(), method, s.http+path, strings.NewReader(content))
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
