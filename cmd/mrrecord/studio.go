package main

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
	"github.com/kiseki-mr/kiseki/internal/server/check"
	"github.com/kiseki-mr/kiseki/internal/studio"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/web"
)

type studioCommand struct {
	Dir       string   `arg:"" optional:"" default:"." help:"The scene's folder (default: this one)."`
	HTTP      string   `name:"http" default:"127.0.0.1:7490" placeholder:"127.0.0.1:7490" help:"Where to listen. Beyond loopback, the studio uses TLS and asks for the token that it prints."`
	Target    string   `placeholder:"FILE" help:"The target's file. The default is the cube of 'mrrecord print cube'."`
	AllowHost []string `placeholder:"NAME" help:"A further name that the studio is reached by."`
}

func (*studioCommand) Help() string {
	return `Open the address that it prints. Clips are saved into the scene's folder, where a running mrserver picks them up.

Examples:

  mrrecord studio garden
  mrrecord studio garden --http 192.168.1.20:7490`
}

func (c *studioCommand) Run(ctx context.Context) error {
	check.Main() // the studio runs this command again to start a scene's script
	target, err := loadOptional(c.Target, tracker.LoadTarget)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", c.HTTP)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --http", err)
	}
	defer listener.Close()
	config := studio.Config{
		Dir: c.Dir, Target: target, Pages: web.Handler(), Guard: access.Site{Hosts: c.AllowHost}.Guard,
		FindScript: check.MainScript, StartScript: check.Starter("studio"), Assets: check.Assets,
	}
	at := listener.Addr().(*net.TCPAddr)
	address := url.URL{Scheme: "http", Host: at.String(), Path: "/"}
	if !at.IP.IsLoopback() {
		host := outwardIP(at.IP).String()
		listener, err = withTLS(listener, append([]string{host, "localhost", "127.0.0.1", "::1"}, c.AllowHost...))
		if err != nil {
			return err
		}
		config.Token = rand.Text()
		address.Scheme, address.Host, address.RawQuery = "https", net.JoinHostPort(host, strconv.Itoa(at.Port)), "token="+config.Token
	}
	handler, err := studio.New(config)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    log.New(io.Discard, "", 0), // or each refusal of the certificate by a browser is logged
	}
	fmt.Println("studio:", address.String())
	fmt.Fprintln(os.Stderr, "Open that address in a browser. Ctrl-C ends the studio, and unsaved takes are kept.")
	defer webbuild.Announce(slog.Default())()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
		grace, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		_ = server.Shutdown(grace) // requests that take longer are cut off
	}
	return errors.Join(err, handler.Close())
}

// outwardIP returns an address by which other machines reach a listener on ip.
func outwardIP(ip net.IP) net.IP {
	if !ip.IsUnspecified() {
		return ip
	}
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.IsPrivate() && network.IP.To4() != nil {
			return network.IP
		}
	}
	return net.IPv4(127, 0, 0, 1)
}

// withTLS wraps a listener in TLS. The certificate comes from the authority of "mrserver --lan", which
// the author's tablets may already trust.
func withTLS(listener net.Listener, hosts []string) (net.Listener, error) {
	keys, err := access.DefaultKeys()
	if err != nil {
		return nil, err
	}
	certificate, err := keys.Certificate(hosts)
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}), err
}
