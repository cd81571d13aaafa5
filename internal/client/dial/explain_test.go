package dial

import (
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func TestExplainGivesTheReasonAndKeepsTheCode(t *testing.T) {
	for _, c := range []struct {
		code          codes.Code
		message, want string
	}{
		{codes.Unavailable, "connect: connection refused", errRefused.Error()},
		{codes.Unavailable, "error reading server preface: EOF", errNotGRPC.Error()},
		{codes.Unavailable, "x509: certificate signed by unknown authority", errUntrusted.Error()},
		{codes.Unavailable, "tls: first record does not look like a TLS handshake", errNoTLS.Error()},
		{codes.DeadlineExceeded, "context deadline exceeded", errTimeout.Error()},
		{codes.PermissionDenied, "the token was refused", "the token was refused"},
	} {
		if err := Explain(status.Error(c.code, c.message)); err.Error() != c.want || status.Code(err) != c.code {
			t.Errorf("%q became %q with the code %v", c.message, err, status.Code(err))
		}
	}
}
