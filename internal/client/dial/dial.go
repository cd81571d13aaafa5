// Package dial opens gRPC connections to a server, for the client library and the load tool alike.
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
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
)

const (
	// window is the size of HTTP/2's flow-control windows. Fixing it stops grpc-go's bandwidth
	// probing, whose pings double the cost of small messages.
	window = 1 << 20
	// maxPush bounds one push, the full state of the largest scene included.
	maxPush = 256 << 20
)

// Access is how a client gets in. The zero value suits a server on loopback.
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

// bearer sends a token, also without TLS, since a server on loopback may ask for one.
type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + strings.TrimSpace(string(b))}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }

// explained is a gRPC error in plain words. status.Code still finds its code.
type explained struct {
	text  string
	cause error
}

func (e explained) Error() string { return e.text }
func (e explained) Unwrap() error { return e.cause }

// Explain rewords an error from a call for a person. Nil stays nil.
func Explain(err error) error {
	s, ok := status.FromError(err)
	if err == nil || !ok {
		return err
	}
	text := s.Message()
	switch {
	case s.Code() == codes.Unavailable && strings.Contains(text, "refused"):
		text = "nothing listens there: is mrserver running, and is this its --grpc address?"
	case s.Code() == codes.Unavailable && strings.Contains(text, "server preface"):
		text = "it does not answer as a gRPC server: use mrserver's --grpc address, not the viewer's, and TLS if the server has it"
	case s.Code() == codes.Unavailable && strings.Contains(text, "unknown authority"):
		text = "its certificate is not trusted: give the authority.crt that mrserver printed the path of"
	case s.Code() == codes.Unavailable && strings.Contains(text, "does not look like a TLS handshake"):
		text = "it does not use TLS"
	case s.Code() == codes.DeadlineExceeded:
		text = "the server did not answer in time"
	}
	return explained{text, err}
}
