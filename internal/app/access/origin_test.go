package access

import (
	"net/http"
	"testing"
)

func TestFromThisMachine(t *testing.T) {
	for _, c := range []struct {
		remote, host, header string
		want                 bool
	}{
		{"127.0.0.1:5000", "127.0.0.1:7480", "Accept", true},
		{"[::1]:5000", "LOCALHOST:7480", "Accept", true},
		{"[::ffff:127.0.0.1]:5000", "[::1]:7480", "Accept", true},
		{"192.0.2.7:5000", "localhost:7480", "Accept", false},
		{"127.0.0.1:5000", "example.com", "Accept", false},
		{"127.0.0.1:5000", "localhost", "X-Forwarded-For", false},
		{"127.0.0.1:5000", "localhost", "Forwarded", false},
	} {
		r := &http.Request{RemoteAddr: c.remote, Host: c.host, Header: http.Header{c.header: {"x"}}}
		if got := FromThisMachine(r); got != c.want {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}
