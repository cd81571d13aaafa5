package main

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/skip2/go-qrcode"
)

// invitation is what the server prints at the start, so that people can connect to it.
type invitation struct {
	grpc, http *net.TCPAddr
	// name, if set, is printed instead of an IP address.
	name   string
	secure bool
	// authority is the path of the certificate that clients must trust, if the server made its own.
	authority string
	token     string
	// showQR adds a QR code for tablets.
	showQR bool
}

func (i invitation) print(w io.Writer, scenes []string) error {
	var text strings.Builder
	query, hosts := url.Values{}, reachable(i.http)
	if i.token != "" {
		query.Set("token", i.token)
	}
	host := cmp.Or(i.name, hosts[0])
	fmt.Fprintf(&text, "scenes: %s\n", strings.Join(scenes, ", "))
	fmt.Fprintf(&text, "viewer: %s\n", i.address(host, "/", query))
	fmt.Fprintf(&text, "grpc: %s\n", net.JoinHostPort(cmp.Or(i.name, reachable(i.grpc)[0]), strconv.Itoa(i.grpc.Port)))
	if len(hosts) > 1 {
		fmt.Fprintf(&text, "other addresses: %s\n", strings.Join(hosts[1:], ", "))
	}
	if i.token != "" {
		fmt.Fprintf(&text, "token: %s\n", i.token)
	}
	if i.authority != "" {
		fmt.Fprintf(&text, "certificate: %s\ncertificate help: %s\n", i.authority, i.address(host, "/setup.html", nil))
	}
	if i.showQR {
		query.Set("mode", "camera")
		if len(scenes) == 1 {
			query.Set("scene", scenes[0])
		}
		code, err := tabletsCode(i.address(host, "/", query))
		if err != nil {
			return err
		}
		text.WriteString(code)
		if i.authority != "" {
			text.WriteString("\nScan it with a tablet on the same network. The browser warns about the certificate once: choose to go on.\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// tabletsCode returns the lines that give tablets an address, as text and as a QR code.
func tabletsCode(address string) (string, error) {
	code, err := qrcode.New(address, qrcode.Low)
	if err != nil {
		return "", fmt.Errorf("cannot make a QR code: %w", err)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "tablets: %s\n\n", address)
	// The block characters are the code's light parts, so force white on black whatever the terminal's own
	// colours are.
	for line := range strings.Lines(code.ToSmallString(false)) {
		fmt.Fprintf(&text, "\x1b[97;40m%s\x1b[0m\n", strings.TrimSuffix(line, "\n"))
	}
	return text.String(), nil
}

func (i invitation) address(host, path string, query url.Values) string {
	address := url.URL{Scheme: "http", Host: net.JoinHostPort(host, strconv.Itoa(i.http.Port)), Path: path, RawQuery: query.Encode()}
	if i.secure {
		address.Scheme = "https"
	}
	return address.String()
}

// reachable returns the IP addresses at which other devices can reach a listener, the most likely one
// first. It always returns at least one.
func reachable(listener *net.TCPAddr) []string {
	if !listener.IP.IsUnspecified() {
		return []string{listener.IP.String()}
	}
	var hosts []string
	interfaces, _ := net.Interfaces()
	for _, in := range interfaces {
		addresses, _ := in.Addrs()
		for _, address := range addresses {
			if network, ok := address.(*net.IPNet); ok && in.Flags&net.FlagRunning != 0 && network.IP.To4() != nil && network.IP.IsGlobalUnicast() {
				hosts = append(hosts, network.IP.String())
			}
		}
	}
	// Rank home and office networks before container networks, which are mostly in 172.16.0.0/12.
	rank := func(host string) int {
		return -slices.IndexFunc([]string{"172.", "10.", "192.168."}, func(prefix string) bool { return strings.HasPrefix(host, prefix) })
	}
	slices.SortStableFunc(hosts, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	if len(hosts) == 0 {
		return []string{"127.0.0.1"}
	}
	return hosts
}
