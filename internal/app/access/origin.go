package access

import (
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Site says which host names a web server accepts, and which other sites' pages may call it.
type Site struct {
	// Hosts are the accepted names besides localhost and IP addresses. "*.example.com" matches every name
	// under example.com.
	Hosts []string
	// Origins are the other sites, each written like "https://example.com:8443".
	Origins []string
}

// Check returns an error if a host or an origin is not written the way browsers send it, because it could
// then never match.
func (s Site) Check() error {
	for _, host := range s.Hosts {
		if _, err := netip.ParseAddr(host); err != nil && (host == "" || strings.ContainsAny(strings.TrimPrefix(host, "*."), ":/* ")) {
			return fmt.Errorf("%q is not a host's name: write it with no scheme or port, such as example.com or *.example.com", host)
		}
	}
	for _, origin := range s.Origins {
		u, err := url.Parse(origin)
		switch {
		case err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*"):
			return fmt.Errorf("%q is not an origin: write a scheme, one host and no path, such as https://example.com:8443", origin)
		case u.Scheme == "http" && u.Port() == "80" || u.Scheme == "https" && u.Port() == "443":
			return fmt.Errorf("%q is not an origin as browsers send it: leave out the usual port", origin)
		}
	}
	return nil
}

// Guard refuses requests for an unknown host name, which stops DNS rebinding attacks on a loopback server.
// It also refuses requests from other sites' pages, except for the allowed origins, whose CORS preflights
// it answers.
func (s Site) Guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Add("Vary", "Origin")
		origin := r.Header.Get("Origin")
		switch name := (&url.URL{Host: r.Host}).Hostname(); {
		case !s.acceptsHost(strings.ToLower(strings.TrimSuffix(name, "."))):
			http.Error(w, fmt.Sprintf("this server does not go by the name %q: use its IP address, or start it with --allow-host", name), http.StatusForbidden)
			return
		// The server's own origin may be https even on a plain connection, because a proxy may handle TLS.
		case origin == "" || strings.EqualFold(origin, "http://"+r.Host) && r.TLS == nil || strings.EqualFold(origin, "https://"+r.Host):
		case !slices.ContainsFunc(s.Origins, func(o string) bool { return strings.EqualFold(o, origin) }):
			http.Error(w, fmt.Sprintf("pages from %q may not call this server: start it with --allow-origin", origin), http.StatusForbidden)
			return
		default:
			h.Set("Access-Control-Allow-Origin", origin)
			h.Set("Access-Control-Expose-Headers", "Grpc-Status, Grpc-Message, Content-Range, ETag")
			if r.Method == http.MethodOptions {
				h.Set("Access-Control-Allow-Methods", "GET, HEAD, POST")
				h.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
				h.Set("Access-Control-Max-Age", "7200")
				w.WriteHeader(http.StatusNoContent)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
}

func (s Site) acceptsHost(name string) bool {
	if _, err := netip.ParseAddr(name); err == nil || name == "localhost" {
		return true
	}
	return slices.ContainsFunc(s.Hosts, func(host string) bool {
		suffix, wild := strings.CutPrefix(strings.ToLower(host), "*.")
		return wild && strings.HasSuffix(name, "."+suffix) || !wild && name == suffix
	})
}

// FromThisMachine reports whether a request came over loopback, for a loopback address, and through no proxy
// that says so.
func FromThisMachine(r *http.Request) bool {
	loopback := func(address string) bool {
		name := (&url.URL{Host: address}).Hostname()
		ip, _ := netip.ParseAddr(name) // what is no address is not loopback either
		return ip.IsLoopback() || strings.EqualFold(name, "localhost")
	}
	proxied := slices.ContainsFunc([]string{"Forwarded", "X-Forwarded-For", "X-Real-Ip", "Via"}, func(name string) bool { return r.Header.Get(name) != "" })
	return loopback(r.RemoteAddr) && loopback(r.Host) && !proxied
}
