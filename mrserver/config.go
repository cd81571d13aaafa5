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
	// Scenes are scripts and folders. None means the built-in examples.
	Scenes []string
	// Interval is the time between pushes, rounded to whole steps. Zero means 100 ms.
	Interval time.Duration
	// DataDir holds the scenes' stores. Without it they last as long as the server.
	DataDir string
	// SceneMemory, where positive, runs each scene in a child process that may use so many bytes. The
	// program must call [ChildMain]. Otherwise scenes run in this process, where nothing can stop one
	// that fills memory or hangs in a string pattern.
	SceneMemory int64
	// MaxClients bounds the clients of all scenes together. Zero means 10,000.
	MaxClients int
	// Logger gets what scripts print and their errors. Nil means slog's default.
	Logger *slog.Logger

	// TLS, where set, secures both ports.
	TLS *tls.Config
	// TokenSecret, where set, makes both ports ask for a token that is signed with it.
	TokenSecret []byte
	// NoTLS and NoToken allow listening beyond loopback without the one or the other.
	NoTLS, NoToken bool
	// AllowHosts are the names that the HTTP port goes by, beyond localhost and IP addresses.
	AllowHosts []string
	// AllowOrigins are the other sites whose pages may call it, such as "https://example.com".
	AllowOrigins []string

	// NATS, where its URL is set, joins a cluster. The stores are then kept there, and a file in DataDir
	// only gives a scene its first one.
	NATS NATS
}

// minSceneMemory leaves a script a little, once the runtime has its share.
const minSceneMemory = 16 << 20

var childReady bool

// ChildMain must be the first call in the main function of a program that sets
// [Config.SceneMemory]. It returns at once, except in a scene's process, where it never does.
func ChildMain() {
	child.Main()
	childReady = true
}

// settle fills in the defaults and checks the settings.
func (c *Config) settle() error {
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
	case c.SceneMemory > 0 && !childReady:
		return errors.New("a limit on a scene's memory needs a call to mrserver.ChildMain at the start of main")
	case c.TokenSecret != nil && len(c.TokenSecret) < access.MinSecret:
		return fmt.Errorf("the secret for tokens needs at least %d bytes", access.MinSecret)
	case c.NATS.URL == "" && (c.NATS.Credentials != "" || c.NATS.TLS != nil || c.NATS.Replicas != 0):
		return errors.New("there are settings for NATS but no URL, so this server would run alone: give its URL too")
	}
	return c.site().Check()
}

func (c *Config) steps() float64 { return math.Round(c.Interval.Seconds() * script.StepRate) }

func (c *Config) site() access.Site { return access.Site{Hosts: c.AllowHosts, Origins: c.AllowOrigins} }
