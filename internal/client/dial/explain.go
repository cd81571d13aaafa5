package dial

import (
	"errors"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// The common reasons why a call fails, each with its remedy.
var (
	errRefused   = errors.New("nothing listens there: is mrserver running, and is this its --grpc address?")
	errNotGRPC   = errors.New("it does not answer as a gRPC server: use mrserver's --grpc address, not the viewer's, and TLS if the server has it")
	errUntrusted = errors.New("its certificate is not trusted: give the authority.crt that mrserver printed the path of")
	errNoTLS     = errors.New("it does not use TLS")
	errTimeout   = errors.New("the server did not answer in time")
)

// explained is a gRPC error with a reason in plain words. It wraps the original, so status.Code still
// finds its code.
type explained struct{ reason, original error }

func (e explained) Error() string { return e.reason.Error() }
func (e explained) Unwrap() error { return e.original }

// Explain rewords the error of a gRPC call for a person. It returns nil and other errors unchanged.
func Explain(err error) error {
	s, ok := status.FromError(err)
	if err == nil || !ok {
		return err
	}
	return explained{reasonFor(s), err}
}

// reasonFor turns a status into one of the reasons above, or else into its own message. grpc-go reports
// every failure to connect as Unavailable and keeps the cause only as text, so this is the one place that
// reads that text.
func reasonFor(s *status.Status) error {
	says := func(words string) bool { return s.Code() == codes.Unavailable && strings.Contains(s.Message(), words) }
	switch {
	case says("refused"):
		return errRefused
	case says("server preface"):
		return errNotGRPC
	case says("unknown authority"):
		return errUntrusted
	case says("does not look like a TLS handshake"):
		return errNoTLS
	case s.Code() == codes.DeadlineExceeded:
		return errTimeout
	}
	return errors.New(s.Message())
}
