package access

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"time"
)

const (
	// Apple's devices refuse a server certificate that is valid for more than 825 days.
	serverLife    = 820 * 24 * time.Hour
	authorityLife = 20 * 365 * 24 * time.Hour
	renewBefore   = 90 * 24 * time.Hour
)

// The authority's name constraints allow only local names and addresses. Even if its key is stolen, it
// cannot be used to impersonate an internet site to a tablet that trusts it.
var (
	localDomains = []string{"localhost", "local", "lan", "internal", "home.arpa"}
	localRanges  = []string{"127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16", "100.64.0.0/10", "::1/128", "fc00::/7"}
)

// AuthorityFile returns the path of the root certificate that clients must trust.
func (k Keys) AuthorityFile() string { return k.path("authority.crt") }

// Certificate returns a server certificate for those of the hosts that are [Local], with the authority that
// signed it at the end of the chain. It creates either if it is missing. It replaces the server certificate
// only if that lacks a host, is about to expire or has another signer, because a browser's security
// exception applies to one certificate only.
func (k Keys) Certificate(hosts []string) (tls.Certificate, error) {
	authority, err := k.keyPair("authority.pem", authorityTemplate(), nil)
	if err != nil {
		return tls.Certificate{}, err
	}
	if err := os.WriteFile(k.AuthorityFile(), encode("CERTIFICATE", authority.Leaf.Raw), 0o644); err != nil {
		return tls.Certificate{}, err
	}
	hosts = slices.DeleteFunc(slices.Clone(hosts), func(host string) bool { return !Local(host) })
	server, err := k.keyPair("server.pem", serverTemplate(hosts), &authority)
	if err == nil && !stillUsable(server.Leaf, authority.Leaf, hosts) {
		err = os.Remove(k.path("server.pem"))
		if err == nil {
			server, err = k.keyPair("server.pem", serverTemplate(hosts), &authority)
		}
	}
	server.Certificate = append(server.Certificate, authority.Leaf.Raw)
	return server, err
}

// Local reports whether a name or an address is one for which the authority may sign certificates.
func Local(host string) bool {
	if ip := net.ParseIP(host); ip != nil {
		return slices.ContainsFunc(ranges(), func(r *net.IPNet) bool { return r.Contains(ip) })
	}
	plain := !strings.ContainsFunc(host, func(r rune) bool { return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyz0123456789-.", r) })
	return plain && slices.ContainsFunc(localDomains, func(domain string) bool { return strings.HasSuffix("."+host, "."+domain) })
}

func ranges() (networks []*net.IPNet) {
	for _, text := range localRanges {
		_, network, _ := net.ParseCIDR(text) // the constants above are all valid
		networks = append(networks, network)
	}
	return networks
}

// stillUsable reports whether an existing server certificate can be kept.
func stillUsable(server, authority *x509.Certificate, hosts []string) bool {
	return server.CheckSignatureFrom(authority) == nil && time.Until(server.NotAfter) > renewBefore &&
		!slices.ContainsFunc(hosts, func(host string) bool { return server.VerifyHostname(host) != nil })
}

func authorityTemplate() *x509.Certificate {
	return &x509.Certificate{
		Subject:  pkix.Name{CommonName: "Kiseki local authority " + rand.Text()[:6]},
		NotAfter: time.Now().Add(authorityLife),
		KeyUsage: x509.KeyUsageCertSign,
		IsCA:     true, BasicConstraintsValid: true, MaxPathLenZero: true,
		PermittedDNSDomainsCritical: true, PermittedDNSDomains: localDomains, PermittedIPRanges: ranges(),
	}
}

func serverTemplate(hosts []string) *x509.Certificate {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "Kiseki server"},
		NotAfter:    time.Now().Add(serverLife),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	return template
}

// keyPair returns the certificate and key in the named file. If the file is missing, it creates them from
// the template. A nil signer makes the certificate self-signed.
func (k Keys) keyPair(name string, template *x509.Certificate, signer *tls.Certificate) (tls.Certificate, error) {
	text, err := k.readOrCreate(name, func() ([]byte, error) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return nil, err
		}
		if signer == nil {
			signer = &tls.Certificate{Leaf: template, PrivateKey: key}
		}
		template.NotBefore = time.Now().Add(-48 * time.Hour) // in case a tablet's clock is behind
		certificate, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, key.Public(), signer.PrivateKey)
		if err != nil {
			return nil, err
		}
		private, err := x509.MarshalPKCS8PrivateKey(key)
		return append(encode("CERTIFICATE", certificate), encode("PRIVATE KEY", private)...), err
	})
	if err != nil {
		return tls.Certificate{}, err
	}
	pair, err := tls.X509KeyPair(text, text)
	if err != nil {
		return pair, fmt.Errorf("%s is damaged (%w): restore it, or delete it to have a new one made", k.path(name), err)
	}
	return pair, nil
}

func encode(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}

// Trust returns a pool of the certificates in a PEM file.
func Trust(path string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", path)
	}
	return pool, nil
}
