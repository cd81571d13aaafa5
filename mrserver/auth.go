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

// tokenKey holds the token of an HTTP request in its context.
type tokenKey struct{}

// grant returns what the caller's token allows, on either port.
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

func bearer(authorization string) string {
	if scheme, token, _ := strings.Cut(authorization, " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// enter returns the named scene, if the caller has the role in it. Where the caller may see only one
// scene, that needs no name.
func (s *Server) enter(ctx context.Context, name string, role access.Role) (*scene, access.Grant, error) {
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
		return nil, grant, s.refuse(codes.InvalidArgument, "name a scene: there are %s", list(visible))
	case !grant.Allows(access.Watch, name):
		return nil, grant, s.refuse(codes.PermissionDenied, "the token is not for the scene %.100q", name)
	case i < 0:
		return nil, grant, s.refuse(codes.NotFound, "there is no scene %.100q: the server has %s", name, list(visible))
	case !grant.Includes(role):
		return nil, grant, s.refuse(codes.PermissionDenied, "the token has the role %q, and this needs %q", grant.Role, role)
	}
	return visible[i], grant, nil
}

func (s *Server) visible(grant access.Grant) []*scene {
	return slices.DeleteFunc(slices.Clone(s.scenes), func(sc *scene) bool { return !grant.Allows(access.Watch, sc.name) })
}

func list(scenes []*scene) string {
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

// refuse counts a refusal and returns it as an error.
func (s *Server) refuse(code codes.Code, format string, values ...any) error {
	s.metrics.refusals.WithLabelValues(code.String()).Inc()
	return status.Errorf(code, format, values...)
}

// guardReflection asks for a token on reflection's streams. Health checks need none.
func (s *Server) guardReflection(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if strings.HasPrefix(info.FullMethod, "/grpc.reflection.") {
		if _, err := s.grant(stream.Context()); err != nil {
			return err
		}
	}
	return handler(service, stream)
}
