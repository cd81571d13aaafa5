package mrserver

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/server/child"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/script"
)

// Config is a server's settings. The zero value serves the built-in examples on loopback.
type Config struct {
	// Scenes lists the paths of scripts and folders. If it is empty, the built-in examples are served.
	Scenes []string
	// Interval is the time between pushes, rounded to whole steps. Zero means 100 ms.
	Interval time.Duration
	// DataDir is the folder for the scenes' stores. If it is empty, the stores are kept in memory only.
	DataDir string
	// SceneMemory, if positive, runs each scene in a child process that may use this many bytes. The
	// program must then call [ChildMain]. If it is zero, scenes run in this process, and nothing can stop a
	// script that fills memory or hangs while matching a string pattern.
	SceneMemory int64
	// MaxClients limits the number of clients in all scenes together. Zero means 10,000.
	MaxClients int
	// Logger receives the server's log, including what scripts print and their errors. Nil means slog's
	// default.
	Logger *slog.Logger

	// TLS, if set, secures both ports.
	TLS *tls.Config
	// TokenSecret, if set, makes both ports require a token that is signed with it.
	TokenSecret []byte
	// NoTLS allows listening beyond loopback without TLS, and NoToken allows it without TokenSecret.
	NoTLS, NoToken bool
	// AllowHosts lists the host names that the HTTP port accepts, besides localhost and IP addresses.
	AllowHosts []string
	// AllowOrigins lists other sites whose pages may call the HTTP port, such as "https://example.com".
	AllowOrigins []string

	// NATS makes the server join a cluster, if its URL is set. The stores are then kept in NATS. A file in
	// DataDir is only used as the initial store of a scene that has none there yet.
	NATS NATS
}

// minSceneMemory leaves a script a little memory after the Go runtime has taken what it needs.
const minSceneMemory = 16 << 20

// childMainCalled shows that this program can serve as a scene's child process.
var childMainCalled bool

// ChildMain must be the first call in the main function of a program that sets [Config.SceneMemory]. In a
// scene's child process it runs the scene and never returns. In any other process it returns at once.
func ChildMain() {
	child.Main()
	childMainCalled = true
}

// normalize fills in the defaults and checks the settings.
func (c *Config) normalize() error {
	c.Interval = cmp.Or(c.Interval, 100*time.Millisecond)
	c.MaxClients = cmp.Or(c.MaxClients, 10_000)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	switch {
	case c.steps() < 1 || c.steps() > wire.MaxInterval:
		return fmt.Errorf("the interval %v is out of range: choose from 17ms, which is one step, to %ds", c.Interval, wire.MaxInterval/script.StepRate)
	case c.MaxClients < 0:
		return errors.New("the limit on clients must be positive")
	case c.SceneMemory != 0 && c.SceneMemory < minSceneMemory:
		return fmt.Errorf("a scene needs at least %d MiB of memory", minSceneMemory>>20)
	case c.SceneMemory > 0 && !childMainCalled:
		return errors.New("a limit on a scene's memory needs a call to mrserver.ChildMain at the start of main")
	case c.TokenSecret != nil && len(c.TokenSecret) < access.MinSecret:
		return fmt.Errorf("the secret for tokens needs at least %d bytes", access.MinSecret)
	case c.NATS.URL == "" && (c.NATS.Credentials != "" || c.NATS.TLS != nil || c.NATS.Replicas != 0):
		return errors.New("there are settings for NATS but no URL, so this server would run alone: give its URL too")
	}
	return c.site().Check()
}

// steps returns the interval in whole steps.
func (c *Config) steps() float64 { return math.Round(c.Interval.Seconds() * script.StepRate) }

func (c *Config) site() access.Site { return access.Site{Hosts: c.AllowHosts, Origins: c.AllowOrigins} }
