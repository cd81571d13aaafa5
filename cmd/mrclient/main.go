// Command mrclient joins a scene from a terminal, to watch it or to put a load on its server.
//
// It holds only flags and output, and may import mrclient, internal/client and internal/app. Start with
// watch.go or load.go.
package main

import (
	"crypto/tls"
	"crypto/x509"
	"os"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/client/dial"
)

// commands has a field for each subcommand. A subcommand's flags are in the file with its name.
type commands struct {
	Watch watchCommand `cmd:"" help:"Show a scene as a client would draw it."`
	Load  loadCommand  `cmd:"" help:"Join a scene with many clients, and measure what they get."`
}

func main() {
	cli.Main("mrclient", `Join a Kiseki scene from a terminal.

Examples:

  mrclient watch 127.0.0.1:7470 --scene demo
  mrclient load 127.0.0.1:7470 --scene demo --clients 1000 --for 10s`, &commands{})
}

// joinFlags say which scene to join, and how.
type joinFlags struct {
	Address string     `arg:"" help:"The server's gRPC address, HOST:PORT, or several of a cluster with commas between."`
	Scene   string     `placeholder:"NAME" help:"The scene. It may be left out where the server has only one."`
	Plain   bool       `help:"Ask for the plain encoding."`
	Near    cli.Length `placeholder:"5m" help:"Ask only for the objects within this distance."`
	Token   string     `env:"MRCLIENT_TOKEN" help:"The token, where the server asks for one."`
	TLS     bool       `name:"tls" help:"Use TLS, trusting the system's authorities and the one that mrserver made for this user."`
	CA      string     `name:"ca" placeholder:"FILE" help:"Use TLS, trusting the certificate in this file."`
}

// access returns the token and the TLS settings that the flags ask for.
func (f *joinFlags) access() (dial.Access, error) {
	result := dial.Access{Token: f.Token}
	switch {
	case f.CA != "":
		roots, err := access.Trust(f.CA)
		if err != nil {
			return result, err
		}
		result.TLS = &tls.Config{RootCAs: roots}
	case f.TLS:
		roots, err := x509.SystemCertPool()
		if err != nil {
			roots = x509.NewCertPool()
		}
		if keys, err := access.DefaultKeys(); err == nil {
			text, _ := os.ReadFile(keys.AuthorityFile()) // there may be none
			roots.AppendCertsFromPEM(text)
		}
		result.TLS = &tls.Config{RootCAs: roots}
	}
	return result, nil
}
