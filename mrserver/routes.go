package mrserver

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/url"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/grpcweb"
	"github.com/kiseki-mr/kiseki/web"
)

// routes returns the HTTP port's handler.
func (s *Server) routes() http.Handler {
	mux, pages := http.NewServeMux(), web.Handler()
	s.register(grpcweb.Handler{Mux: mux, MaxRequest: maxRequest})
	// The pages' static files are the same on every server, so they need no token.
	mux.Handle("GET /", pages)
	mux.Handle("GET /{$}", s.requireRole(access.Watch, pages))
	mux.Handle("GET /status", s.requireRole(access.Administer, http.HandlerFunc(s.serveStatus)))
	mux.Handle("GET /metrics", s.requireRole(access.Administer, s.metrics.handler()))
	mux.HandleFunc("GET /assets/{scene}/{file...}", s.serveAsset)
	mux.HandleFunc("GET /scenes/{scene}/anchor", anchorRoute(s.describeAnchor))
	mux.HandleFunc("PUT /scenes/{scene}/anchor", anchorRoute(s.saveAnchor))
	mux.HandleFunc("POST /scenes/{scene}/anchor/restore", anchorRoute(s.restoreAnchor))
	mux.HandleFunc("GET /kiseki-ca.crt", s.serveAuthority)
	mux.HandleFunc("GET /healthz", s.serveHealth)
	return s.config.site().Guard(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), tokenKey{}, requestToken(r))))
	}))
}

// requestToken returns the token from the Authorization header, the URL or the cookie, in that order.
func requestToken(r *http.Request) string {
	if token := bearer(r.Header.Get("Authorization")); token != "" {
		return token
	}
	if token := r.URL.Query().Get("token"); token != "" {
		return token
	}
	if cookie, err := r.Cookie(cookieName(r)); err == nil {
		return cookie.Value
	}
	return ""
}

// cookieName includes the port, because browsers share cookies among all ports of a host.
func cookieName(r *http.Request) string { return "kiseki-token-" + (&url.URL{Host: r.Host}).Port() }

// requireRole serves a page only to callers with the role. It moves a browser's token from the URL into a
// cookie, so that the page's own requests carry the token and the address bar does not show it.
func (s *Server) requireRole(role access.Role, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		grant, err := s.grant(r.Context())
		if err == nil && !grant.Includes(role) {
			err = s.refuse(codes.PermissionDenied, "the token has the role %q, and this page needs %q", grant.Role, role)
		}
		if err != nil {
			serveRefusal(w, r, err)
			return
		}
		query := r.URL.Query()
		if token := query.Get("token"); token != "" && grant.ExpiresAt != nil && fromBrowser(r) {
			http.SetCookie(w, &http.Cookie{
				Name: cookieName(r), Value: requestToken(r), Path: "/", MaxAge: int(time.Until(grant.ExpiresAt.Time).Seconds()) + 1,
				HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode,
			})
			query.Del("token")
			http.Redirect(w, r, (&url.URL{Path: r.URL.Path, RawQuery: query.Encode()}).String(), http.StatusSeeOther)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// serveAuthority serves the root certificate for a device to install, if the server's certificate chain
// includes its root.
func (s *Server) serveAuthority(w http.ResponseWriter, _ *http.Request) {
	if config := s.config.TLS; config != nil && len(config.Certificates) > 0 {
		for _, der := range config.Certificates[0].Certificate {
			if c, err := x509.ParseCertificate(der); err == nil && c.IsCA && c.CheckSignatureFrom(c) == nil {
				w.Header().Set("Content-Type", "application/x-x509-ca-cert")
				_ = pem.Encode(w, &pem.Block{Type: "CERTIFICATE", Bytes: der})
				return
			}
		}
	}
	http.Error(w, "this server has no certificate authority of its own", http.StatusNotFound)
}

// httpStatus returns the HTTP status for an error from [Server.refuse].
func httpStatus(err error) int {
	switch status.Code(err) {
	case codes.Unauthenticated:
		return http.StatusUnauthorized
	case codes.PermissionDenied, codes.ResourceExhausted:
		return http.StatusForbidden
	case codes.InvalidArgument:
		return http.StatusBadRequest
	case codes.FailedPrecondition:
		return http.StatusConflict
	case codes.Aborted:
		return http.StatusPreconditionFailed
	default:
		return http.StatusNotFound
	}
}
