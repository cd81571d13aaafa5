package mrserver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kiseki-mr/kiseki/internal/app/access"
)

// tokenKey is the context key for the token of an HTTP request.
type tokenKey struct{}

// grant verifies the caller's token and returns what it allows. It works for calls on both ports.
func (s *Server) grant(ctx context.Context) (access.Grant, error) {
	if s.config.TokenSecret == nil {
		return access.Everything, nil
	}
	token, _ := ctx.Value(tokenKey{}).(string)
	if values := metadata.ValueFromIncomingContext(ctx, "authorization"); len(values) > 0 {
		token = bearer(values[0])
	}
	grant, err := access.Verify(s.config.TokenSecret, token)
	if err != nil {
		return grant, s.refuse(codes.Unauthenticated, "%v", err)
	}
	return grant, nil
}

// bearer returns the token in an Authorization header, or "" if there is none.
func bearer(authorization string) string {
	if scheme, token, _ := strings.Cut(authorization, " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// authorize returns the named scene, if the caller has the given role in it. The name may be empty if the
// caller can see only one scene.
func (s *Server) authorize(ctx context.Context, name string, role access.Role) (*scene, access.Grant, error) {
	grant, err := s.grant(ctx)
	if err != nil {
		return nil, grant, err
	}
	visible := s.visible(grant)
	if name == "" && len(visible) == 1 {
		name = visible[0].name
	}
	i := slices.IndexFunc(visible, func(sc *scene) bool { return sc.name == name })
	switch {
	case name == "":
		return nil, grant, s.refuse(codes.InvalidArgument, "name a scene: there are %s", quoteNames(visible))
	case !grant.Allows(access.Watch, name):
		return nil, grant, s.refuse(codes.PermissionDenied, "the token is not for the scene %.100q", name)
	case i < 0:
		return nil, grant, s.refuse(codes.NotFound, "there is no scene %.100q: the server has %s", name, quoteNames(visible))
	case !grant.Includes(role):
		return nil, grant, s.refuse(codes.PermissionDenied, "the token has the role %q, and this needs %q", grant.Role, role)
	}
	return visible[i], grant, nil
}

// visible returns the scenes that a grant allows to be watched.
func (s *Server) visible(grant access.Grant) []*scene {
	return slices.DeleteFunc(slices.Clone(s.scenes), func(sc *scene) bool { return !grant.Allows(access.Watch, sc.name) })
}

// quoteNames lists the scenes' names for an error message.
func quoteNames(scenes []*scene) string {
	const most = 20
	if len(scenes) == 0 {
		return "none for this token"
	}
	var names []string
	for _, sc := range scenes[:min(len(scenes), most)] {
		names = append(names, fmt.Sprintf("%q", sc.name))
	}
	if len(scenes) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

// refuse counts a refusal in the metrics, and returns it as a gRPC status error.
func (s *Server) refuse(code codes.Code, format string, values ...any) error {
	s.metrics.refusals.WithLabelValues(code.String()).Inc()
	return status.Errorf(code, format, values...)
}

// guardReflection requires a token for gRPC reflection. Kiseki's own services check their callers
// themselves, and health checks need no token.
func (s *Server) guardReflection(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if strings.HasPrefix(info.FullMethod, "/grpc.reflection.") {
		if _, err := s.grant(stream.Context()); err != nil {
			return err
		}
	}
	return handler(service, stream)
}
