package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/mrserver"
)

// printedTokenLife is how long the token that the server prints stays valid.
const printedTokenLife = 7 * 24 * time.Hour

type keysFlag struct {
	Keys string `placeholder:"DIR" help:"Where the secret for tokens and the certificates are kept (default: \"kiseki\" among the user's settings)."`
}

func (f keysFlag) keys() (access.Keys, error) {
	if f.Keys != "" {
		return access.Keys(f.Keys), nil
	}
	return access.DefaultKeys()
}

func (f keysFlag) secret() ([]byte, error) {
	keys, err := f.keys()
	if err != nil {
		return nil, err
	}
	return keys.Secret()
}

type accessFlags struct {
	LAN          bool   `name:"lan" help:"Serve the local network over TLS, and print a code that holds the address and a token."`
	TLSCert      string `name:"tls-cert" placeholder:"FILE" and:"tls" xor:"tls" help:"Your own certificate chain, in PEM. Without it the server makes and keeps one."`
	TLSKey       string `name:"tls-key" placeholder:"FILE" and:"tls" help:"Its private key."`
	NoTLS        bool   `name:"no-tls" xor:"tls" help:"Use no TLS, even beyond loopback."`
	RequireToken bool   `xor:"token" help:"Ask for a token on loopback too, as behind a proxy."`
	NoToken      bool   `xor:"token" help:"Let anyone in, even beyond loopback."`
	keysFlag
	AllowHost   []string `placeholder:"NAME" help:"A further name that the server is reached by."`
	AllowOrigin []string `placeholder:"URL" help:"Another site whose pages may join scenes, such as https://example.com."`
}

// apply turns on TLS and tokens if the flags ask for them, or if either port is beyond loopback. It records
// in the invitation what clients will need.
func (f *accessFlags) apply(config *mrserver.Config, invitation *invitation) (err error) {
	exposed := f.LAN || !invitation.grpc.IP.IsLoopback() || !invitation.http.IP.IsLoopback()
	config.NoTLS, config.NoToken = f.NoTLS, f.NoToken
	config.AllowHosts, config.AllowOrigins = f.AllowHost, f.AllowOrigin
	if name, err := os.Hostname(); err == nil && exposed {
		name = strings.TrimSuffix(strings.ToLower(name), ".local")
		config.AllowHosts = append(config.AllowHosts, name, name+".local")
	}
	if f.TLSCert != "" || exposed && !f.NoTLS {
		certificate, err := f.certificate(config, invitation)
		if err != nil {
			return err
		}
		config.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
		invitation.secure = true
	}
	if f.RequireToken || exposed && !f.NoToken {
		config.TokenSecret, err = f.secret()
		if err != nil {
			return err
		}
		invitation.token, err = access.Sign(config.TokenSecret, access.Participate, []string{"*"}, time.Now().Add(printedTokenLife))
	}
	invitation.showQR = f.LAN
	return err
}

// certificate loads the user's certificate if the flags name one, and otherwise returns the server's own.
func (f *accessFlags) certificate(config *mrserver.Config, invitation *invitation) (tls.Certificate, error) {
	if f.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
		if err != nil {
			return certificate, fmt.Errorf("cannot use --tls-cert %s with --tls-key %s: %w", f.TLSCert, f.TLSKey, err)
		}
		if time.Now().After(certificate.Leaf.NotAfter) {
			return certificate, errors.New(f.TLSCert + " expired on " + certificate.Leaf.NotAfter.Format(time.DateOnly) + ": renew it")
		}
		names := certificate.Leaf.DNSNames
		config.AllowHosts = append(config.AllowHosts, names...)
		// Browsers accept the certificate only for a host that it lists. If it does not list the server's
		// address, print one of its names instead.
		if i := slices.IndexFunc(names, func(name string) bool { return !strings.HasPrefix(name, "*") }); i >= 0 &&
			certificate.Leaf.VerifyHostname(reachable(invitation.http)[0]) != nil {
			invitation.name = names[i]
		}
		return certificate, nil
	}
	keys, err := f.keys()
	if err != nil {
		return tls.Certificate{}, err
	}
	if host := reachable(invitation.http)[0]; !access.Local(host) {
		config.Logger.Warn("the server's own certificate is for local addresses only: bring one with --tls-cert", "address", host)
	}
	invitation.authority = keys.AuthorityFile()
	return keys.Certificate(slices.Concat([]string{"localhost", "127.0.0.1", "::1"}, reachable(invitation.http), reachable(invitation.grpc), config.AllowHosts))
}
