package main

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/app/access"
)

func TestStudioIsTrustedWhereTheServersAuthorityIs(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	defer server.Close()
	host := outwardIP(net.IPv4(192, 168, 1, 20)).String()
	listener, err := withTLS(server.Listener, []string{host})
	if err != nil {
		t.Fatal(err)
	}
	server.Listener = listener
	server.Start()

	keys, _ := access.DefaultKeys()
	authority, err := os.ReadFile(filepath.Join(string(keys), "authority.crt"))
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(authority) {
		t.Fatalf("there is no authority: %v", err)
	}
	// The connection is on loopback, and only the certificate is checked against the name.
	conn, err := tls.Dial("tcp", listener.Addr().String(), &tls.Config{RootCAs: roots, ServerName: "192.168.1.20"})
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
}
