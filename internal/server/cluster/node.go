// Package cluster lets several servers act as one over NATS. Each scene runs on its owner, the node that
// holds its lease. Every node has an edge for the scene, which relays frames and commands between the owner
// and that node's clients. docs/cluster.md explains the design.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Scene.Run], and then read ownership.go and edge.go.
package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrAway is the error with which a node refuses clients while NATS does not answer.
var ErrAway = errors.New("this server has lost its link to NATS")

// Options say how to reach NATS.
type Options struct {
	// URL is the address of a NATS server, or several separated by commas.
	URL string
	// Credentials is the path of a .creds file.
	Credentials string
	TLS         *tls.Config
	// Name keeps several clusters on one NATS apart.
	Name string
	// Replicas is the number of copies of the leases and stores. It applies only when they are created.
	Replicas int
	Log      *slog.Logger
	// TimeoutScale, if above 1, multiplies every timeout. Tests in which nothing fails set it, so that a
	// busy machine is not mistaken for a dead node.
	TimeoutScale int
}

// Node is one server's link to the cluster.
type Node struct {
	options  Options
	timeouts timeouts
	id       string
	conn     *nats.Conn
	js       jetstream.JetStream
	leases   jetstream.KeyValue
	stores   jetstream.Stream
	// owned counts the scenes that run here.
	owned atomic.Int64
	// handoverMu guards lastHandover, the time at which this node last handed a scene to a less busy one.
	handoverMu   sync.Mutex
	lastHandover time.Time

	mu sync.Mutex
	// failingSince is when NATS stopped answering, or zero. away is set once that has lasted too long.
	failingSince time.Time
	away         bool
	// lastRepair is when repair last checked that the bucket and the stream exist.
	lastRepair time.Time
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	// userInfo matches the "user:password@" or "token@" of a URL, which must stay out of messages.
	userInfo = regexp.MustCompile(`[^/,]*@`)
)

// Connect joins the cluster, and creates its bucket and its stream if they are missing.
func Connect(options Options) (*Node, error) {
	options.Name = cmp.Or(options.Name, "kiseki")
	if !plainName.MatchString(options.Name) {
		return nil, fmt.Errorf("the cluster's name %q may hold only letters, digits, - and _", options.Name)
	}
	hostname, _ := os.Hostname()
	id := fmt.Sprintf("%s-%d-%s", escapeName(hostname), os.Getpid(), strings.ToLower(rand.Text()[:6]))
	n := &Node{options: options, timeouts: newTimeouts(options.TimeoutScale), id: id}
	settings := []nats.Option{
		nats.Name("mrserver " + n.id), nats.Timeout(n.timeouts.connect),
		nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(n.timeouts.ping), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(2 * n.timeouts.call),
		// Do not buffer messages during an outage. They would be stale when the connection returns.
		nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			options.Log.Warn("NATS reports a fault", "error", err)
		}),
	}
	if options.Credentials != "" {
		settings = append(settings, nats.UserCredentials(options.Credentials))
	}
	if options.TLS != nil {
		settings = append(settings, nats.Secure(options.TLS))
	}
	var err error
	address := userInfo.ReplaceAllString(options.URL, "")
	n.conn, err = nats.Connect(options.URL, settings...)
	if err != nil {
		// The error for a malformed URL quotes that URL, with its password.
		if malformed, ok := errors.AsType[*url.Error](err); ok {
			malformed.URL = userInfo.ReplaceAllString(malformed.URL, "")
		}
		return nil, fmt.Errorf("cannot connect to NATS at %s: %w", address, err)
	}
	n.js, err = jetstream.New(n.conn)
	if err == nil {
		n.leases, n.stores, err = n.ensureStorage(context.Background())
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		err = errors.New("it has no JetStream: start nats-server with --jetstream")
	}
	if err != nil {
		n.conn.Close()
		return nil, fmt.Errorf("cannot use NATS at %s: %w", address, err)
	}
	return n, nil
}

// ensureStorage returns the bucket of leases and the stream of stores, and creates them if they are
// missing.
func (n *Node) ensureStorage(ctx context.Context) (jetstream.KeyValue, jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, n.timeouts.setup)
	defer cancel()
	replicas := n.options.Replicas
	if replicas == 0 && n.conn.ConnectedClusterName() != "" && len(n.conn.Servers()) >= 3 {
		replicas = 3
	}
	bucket, stream := n.options.Name+"_leases", n.options.Name+"_stores"
	leases, err := n.js.KeyValue(ctx, bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		leases, err = n.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket, Replicas: replicas})
	}
	if err != nil {
		return nil, nil, err
	}
	stores, err := n.js.Stream(ctx, stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stores, err = n.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: stream, Subjects: []string{n.options.Name + ".store.*"}, Replicas: replicas,
			// JetStream must recognise a retried commit for longer than any owner can keep retrying it.
			Duplicates: 10 * n.timeouts.leaseExpiry,
		})
	}
	return leases, stores, err
}

// repair recreates the bucket and the stream, in case NATS has restarted without its data. It tries at most
// once a second.
func (n *Node) repair(ctx context.Context) {
	n.mu.Lock()
	due := time.Since(n.lastRepair) > time.Second && n.conn.IsConnected()
	if due {
		n.lastRepair = time.Now()
	}
	n.mu.Unlock()
	if due {
		ctx, cancel := context.WithTimeout(ctx, 2*n.timeouts.call)
		defer cancel()
		// The old handles refer to names, so they stay valid. The next request shows whether this helped.
		_, _, _ = n.ensureStorage(ctx)
	}
}

// Close flushes the waiting messages and disconnects.
func (n *Node) Close() {
	if n.conn.IsConnected() {
		_ = n.conn.FlushTimeout(n.timeouts.call) // if this fails, the other nodes' timeouts take over
	}
	n.conn.Close()
}

// Away returns ErrAway while NATS does not answer, and otherwise nil.
func (n *Node) Away() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.away {
		return ErrAway
	}
	return nil
}

// recordResult updates the node's view of whether NATS is reachable, from the result of one request.
func (n *Node) recordResult(err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case err == nil && n.away:
		n.options.Log.Info("NATS is back")
		fallthrough
	case err == nil:
		n.failingSince, n.away = time.Time{}, false
	case n.failingSince.IsZero():
		n.failingSince = time.Now()
	case !n.away && time.Since(n.failingSince) > n.timeouts.away:
		n.away = true
		if !n.conn.IsConnected() {
			err = nats.ErrDisconnected
		}
		n.options.Log.Error("NATS is away: scenes stop and clients are turned away until it returns", "error", err)
	}
}

func (n *Node) subject(kind, scene string) string {
	return n.options.Name + "." + kind + "." + escapeName(scene)
}

// escapeName makes any name valid as a key or as one token of a subject. It writes each byte that is not a
// letter, a digit, - or _ as =XX.
func escapeName(name string) string {
	var out strings.Builder
	for _, b := range []byte(name) {
		if plainName.Match([]byte{b}) {
			out.WriteByte(b)
		} else {
			fmt.Fprintf(&out, "=%02X", b)
		}
	}
	return out.String()
}

// wait sleeps for d, or until ctx ends.
func wait(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
