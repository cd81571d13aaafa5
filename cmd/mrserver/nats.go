package main

import (
	"crypto/tls"
	"fmt"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/mrserver"
)

type natsFlags struct {
	URL      string `name:"nats" placeholder:"URL" help:"Act as one with the other servers on this NATS, which needs JetStream. Commas go between several."`
	Creds    string `name:"nats-creds" placeholder:"FILE" help:"A .creds file to sign in with."`
	CA       string `name:"nats-ca" placeholder:"FILE" help:"Use TLS, trusting the certificate in this file."`
	Cert     string `name:"nats-cert" placeholder:"FILE" and:"nats-tls" help:"A client certificate to show."`
	Key      string `name:"nats-key" placeholder:"FILE" and:"nats-tls" help:"Its private key."`
	Name     string `name:"nats-name" default:"kiseki" help:"The cluster's name, to keep several on one NATS apart."`
	Replicas int    `name:"nats-replicas" placeholder:"N" help:"Copies of the leases and stores (default: 3 where NATS has that many servers, else 1)."`
}

func (f *natsFlags) settings() (settings mrserver.NATS, err error) {
	settings = mrserver.NATS{URL: f.URL, Credentials: f.Creds, Name: f.Name, Replicas: f.Replicas}
	if f.CA == "" && f.Cert == "" {
		return settings, nil
	}
	settings.TLS = &tls.Config{MinVersion: tls.VersionTLS12}
	if f.CA != "" {
		settings.TLS.RootCAs, err = access.Trust(f.CA)
		if err != nil {
			return settings, err
		}
	}
	if f.Cert != "" {
		certificate, err := tls.LoadX509KeyPair(f.Cert, f.Key)
		if err != nil {
			return settings, fmt.Errorf("cannot use --nats-cert %s with --nats-key %s: %w", f.Cert, f.Key, err)
		}
		settings.TLS.Certificates = []tls.Certificate{certificate}
	}
	return settings, nil
}
