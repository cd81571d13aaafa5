package recorder

import (
	"errors"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/luaclip"
)

// Clip is a recorded movement as keys, which were either fitted or made by hand.
type Clip struct {
	// Name and Settings are free text, kept in the file.
	Name, Settings string
	// Origin is where the recording began. The keys' positions are relative to it.
	Origin motion.Vec3
	Keys   motion.Curve
}

// Duration returns the time of the last key.
func (c Clip) Duration() float64 {
	if len(c.Keys) == 0 {
		return 0
	}
	return c.Keys[len(c.Keys)-1].Time
}

// Lua returns the clip as Lua 5.1 source.
func (c Clip) Lua() ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return luaclip.Write(c.Name, c.Settings, c.Origin, c.Keys), nil
}

func (c Clip) check() error {
	if len(c.Keys) == 0 {
		return errors.New("the clip has no keys")
	}
	if !finite(c.Origin.Len()) {
		return errors.New("the clip's origin is not a finite number")
	}
	for i, k := range c.Keys {
		switch {
		case !finitePose(k.Pose) || !finite(k.Time, k.In.Linear.Len(), k.In.Angular.Len(), k.Out.Linear.Len(), k.Out.Angular.Len()):
			return fmt.Errorf("key %d holds something that is not a finite number", i+1)
		case k.Time < 0:
			return fmt.Errorf("key %d is at %g s: a clip's time starts at 0", i+1, k.Time)
		case i > 0 && k.Time <= c.Keys[i-1].Time:
			return fmt.Errorf("key %d, at %g s, is not later than the key before it", i+1, k.Time)
		}
	}
	return nil
}

func finitePose(p motion.Pose) bool { return finite(p.Position.Len(), p.Rotation.Dot(p.Rotation)) }

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
