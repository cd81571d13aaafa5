// Package dial opens gRPC connections to a server, for both the client library and the load tool, and
// explains their errors.
//
// It may import api and internal/wire, and what internal/wire may import. Start with [Open].
package dial

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
)

const (
	// window is the size of HTTP/2's flow-control windows. A fixed size turns off grpc-go's bandwidth
	// probing, whose pings double the cost of small messages.
	window = 1 << 20
	// maxPush limits the size of one push. It leaves room for the full state of the largest scene.
	maxPush = 256 << 20
)

// Access holds a client's credentials. The zero value suits a server on loopback.
type Access struct {
	Token string
	TLS   *tls.Config
}

// Split returns the addresses in a list such as "a:7470,b:7470".
func Split(list string) ([]string, error) {
	addresses := strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	for _, address := range addresses {
		if _, _, err := net.SplitHostPort(address); err != nil || strings.Contains(address, "/") {
			return nil, fmt.Errorf("%q is not an address: write HOST:PORT of the server's gRPC port, such as 127.0.0.1:7470", address)
		}
	}
	return addresses, nil
}

// Open returns a connection to address, which is HOST:PORT. It connects when first used.
func Open(address string, access Access, options ...grpc.DialOption) (*grpc.ClientConn, error) {
	transport := insecure.NewCredentials()
	if access.TLS != nil {
		transport = credentials.NewTLS(access.TLS)
	}
	if access.Token != "" {
		options = append([]grpc.DialOption{grpc.WithPerRPCCredentials(bearer(access.Token))}, options...)
	}
	return grpc.NewClient("passthrough:///"+address, append([]grpc.DialOption{
		grpc.WithTransportCredentials(transport),
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxPush)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second, Timeout: 5 * time.Second}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 10 * time.Second,
		}),
	}, options...)...)
}

// bearer sends a token with every call. It does so even without TLS, because a server on loopback may ask
// for one.
type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + strings.TrimSpace(string(b))}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }
