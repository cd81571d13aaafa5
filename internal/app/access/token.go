// Package access controls who may use a server. It signs and verifies tokens, creates and keeps the
// server's secret and certificates, and checks the host and origin of web requests.
//
// It may import the rest of internal/app and internal/format, and whatever those may import. Start with
// [Verify], [Keys] and [Site.Guard].
package access

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// MinSecret is the minimum length of the secret that signs tokens, in bytes.
const MinSecret = 32

// Role is what a token allows its holder to do.
type Role string

// The roles. Each includes the ones before it.
const (
	Watch       Role = "watch"
	Participate Role = "participate"
	Administer  Role = "administer"
)

var roles = []Role{Watch, Participate, Administer}

// Grant is the content of a token: its role, its scenes and its expiry.
type Grant struct {
	Role Role `json:"role"`
	// Scenes names the scenes that the role is for. "*" stands for all.
	Scenes []string `json:"scenes"`
	jwt.RegisteredClaims
}

// Everything is the grant that every caller has on a server that requires no token.
var Everything = Grant{Role: Administer, Scenes: []string{"*"}}

// Allows reports whether the grant gives at least the role in the scene.
func (g Grant) Allows(role Role, scene string) bool {
	return g.Includes(role) && (slices.Contains(g.Scenes, "*") || slices.Contains(g.Scenes, scene))
}

// Includes reports whether the grant gives at least the role, regardless of the scene.
func (g Grant) Includes(role Role) bool {
	return slices.Index(roles, g.Role) >= slices.Index(roles, role)
}

// Sign returns a token, which is a JSON Web Token signed with HMAC-SHA256.
func Sign(secret []byte, role Role, scenes []string, expires time.Time) (string, error) {
	grant := Grant{role, scenes, jwt.RegisteredClaims{ExpiresAt: jwt.NewNumericDate(expires)}}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, grant).SignedString(secret)
}

// Verify checks a token and returns its grant. Its errors are worded for the token's holder.
func Verify(secret []byte, token string) (Grant, error) {
	if token == "" {
		return Grant{}, errors.New(`this server needs a token: use the address or the code that it printed, or make one with "mrserver token"`)
	}
	var grant Grant
	_, err := jwt.ParseWithClaims(token, &grant, func(*jwt.Token) (any, error) { return secret, nil },
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired())
	switch {
	case errors.Is(err, jwt.ErrTokenMalformed):
		return Grant{}, errors.New("the token is damaged: copy the whole of it")
	case errors.Is(err, jwt.ErrTokenSignatureInvalid):
		return Grant{}, errors.New("the token was not signed with this server's secret: make it with the same --keys")
	case errors.Is(err, jwt.ErrTokenExpired):
		return Grant{}, ErrExpired
	case err != nil:
		return Grant{}, fmt.Errorf("the token is refused: %w", err)
	case !slices.Contains(roles, grant.Role):
		return Grant{}, fmt.Errorf("the token has the unknown role %q", grant.Role)
	}
	return grant, nil
}

// ErrExpired is the error for a token that is past its expiry.
var ErrExpired = errors.New("the token has expired: ask for a new one")
