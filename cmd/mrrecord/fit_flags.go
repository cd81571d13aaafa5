package main

import (
	"encoding"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

type fitMethodFlags struct {
	Tolerance cli.Length      `default:"5mm" help:"The largest error in position."`
	Angle     cli.Angle       `default:"2deg" help:"The largest error in rotation."`
	MaxKeys   *int            `placeholder:"N" help:"Widen the bound as far as it takes to need at most N keys."`
	Raw       bool            `help:"Do not clean: the bound holds against every sample."`
	Smoothing float64         `default:"1" help:"Multiplies the noise that is estimated and removed."`
	MaxGap    time.Duration   `placeholder:"500ms" help:"Hold across longer gaps, and bridge shorter ones."`
	Corner    []time.Duration `placeholder:"TIME" help:"Put a corner at this time of the take. May be repeated."`
	Method    string          `enum:"bounded,paper" default:"bounded" help:"bounded, or paper for the published method."`
}

type fitPaperFlags struct {
	StepLimit *cli.Length `placeholder:"50mm" help:"R_D: drop a point that is further than this from the one before."`
	Window    *int        `placeholder:"31" help:"The samples that each smoothing polynomial is fitted to."`
	Degree    *int        `placeholder:"3" help:"That polynomial's degree."`
	KeyAngle  *cli.Angle  `placeholder:"90deg" help:"R_K: add a key when the direction has turned this far."`
}

type fitEditFlags struct {
	From     time.Duration  `placeholder:"TIME" help:"Start this long after the take's first sample."`
	To       *time.Duration `placeholder:"TIME" help:"End this long after the take's first sample."`
	Speed    *float64       `placeholder:"FACTOR" help:"Play this many times as fast."`
	Duration *time.Duration `placeholder:"TIME" help:"Retime the clip to last this long."`
	Up       string         `enum:"y,z,Y,Z" default:"y" help:"The take's up axis. z turns it into the scene's Y."`
	Scale    float64        `default:"1" help:"Scale the path about its start."`
	Turn     fitTurn        `placeholder:"X,Y,Z" help:"Turn the path about its start, by an axis times an angle: 0,90deg,0."`
	Move     fitMove        `placeholder:"X,Y,Z" help:"Move the clip's origin: 0,1m,0."`
	Loop     bool           `help:"Close the path smoothly, to be played in a loop."`
}

// fitReadFlags is converted to [recorder.ReadOptions], so it must have the same fields in the same order.
type fitReadFlags struct {
	Body       string   `placeholder:"NAME" help:"The body to read where there are several, such as right_hand."`
	Columns    []string `placeholder:"NAME" help:"Name the columns in order: t,x,y,z,qw,qx,qy,qz. A - skips one."`
	Unit       string   `placeholder:"m" help:"The unit of length: m, cm, mm, um, km, in or ft."`
	TimeUnit   string   `placeholder:"s" help:"The unit of time: s, ms, us, ns, ticks (of 100 ns), min, h or day."`
	Rate       float64  `placeholder:"HZ" help:"Rows or frames a second, in place of a time column."`
	AngleUnit  string   `placeholder:"deg" help:"The unit of Euler angles: deg or rad."`
	Euler      string   `placeholder:"zyx" help:"The order of Euler angles, about the body's own axes. Unity's is yxz."`
	Quaternion string   `placeholder:"xyzw" help:"xyzw or wxyz, where the columns' names do not say."`
	Decimal    string   `placeholder:"point" help:"The decimal mark: point or comma."`
	LeftHanded bool     `help:"Mirror Z, for a file in Unity's coordinates."`
	KeepZeros  bool     `help:"Keep rows that leap to 0,0,0, which otherwise count as lost tracking. --raw keeps them too."`
}

// givenPositive returns a flag's value, or zero if the flag is absent. The recorder takes zero to mean
// the default, so a typed value that is not above zero sets *err here, unless that already holds an
// error.
func givenPositive[T ~int | ~int64 | ~float64](err *error, name string, value *T) T {
	if value == nil {
		return 0
	}
	if *value <= 0 && *err == nil {
		*err = errors.New(name + " must be above zero")
	}
	return *value
}

func (c *fitCommand) settings() (s recorder.Settings, err error) {
	f, p, e := c.Fitting, c.Paper, c.Editing
	s = recorder.Settings{
		Tolerance: float64(givenPositive(&err, "--tolerance", &f.Tolerance)),
		Angle:     float64(givenPositive(&err, "--angle", &f.Angle)),
		MaxKeys:   givenPositive(&err, "--max-keys", f.MaxKeys),
		Smoothing: givenPositive(&err, "--smoothing", &f.Smoothing),
		To:        givenPositive(&err, "--to", e.To).Seconds(),
		Speed:     givenPositive(&err, "--speed", e.Speed),
		Duration:  givenPositive(&err, "--duration", e.Duration).Seconds(),
		Scale:     givenPositive(&err, "--scale", &e.Scale),
		Raw:       f.Raw, MaxGap: f.MaxGap.Seconds(), From: e.From.Seconds(), ZUp: e.Up == "z" || e.Up == "Z", Loop: e.Loop,
		Turn: motion.Vec3(e.Turn), Move: motion.Vec3(e.Move),
	}
	for _, t := range f.Corner {
		s.Corners = append(s.Corners, t.Seconds())
	}
	switch {
	case f.Method != "paper" && p != fitPaperFlags{}:
		return s, errors.New("--step-limit, --window, --degree and --key-angle go with --method paper")
	case f.Method != "paper":
		return s, err
	case f.MaxKeys != nil || f.Smoothing != 1 || len(f.Corner) > 0:
		return s, errors.New("--max-keys, --smoothing and --corner do not go with --method paper")
	}
	s.Paper = &recorder.Paper{
		StepLimit: float64(givenPositive(&err, "--step-limit", p.StepLimit)),
		Window:    givenPositive(&err, "--window", p.Window),
		Degree:    givenPositive(&err, "--degree", p.Degree),
		KeyAngle:  float64(givenPositive(&err, "--key-angle", p.KeyAngle)),
	}
	return s, err
}

// fitTurn and fitMove are flag values of three angles and of three lengths, which may be negative.
type (
	fitTurn motion.Vec3
	fitMove motion.Vec3
)

func (t *fitTurn) UnmarshalText(text []byte) error {
	return parseTriple[cli.Angle]((*motion.Vec3)(t), string(text))
}

func (m *fitMove) UnmarshalText(text []byte) error {
	return parseTriple[cli.Length]((*motion.Vec3)(m), string(text))
}

// parseTriple parses three comma-separated values of type T. It handles the sign itself, because T
// refuses negative values, and it accepts 0 without a unit.
func parseTriple[T ~float64, P interface {
	*T
	encoding.TextUnmarshaler
}](v *motion.Vec3, text string) error {
	parts := strings.Split(text, ",")
	if len(parts) != 3 {
		return fmt.Errorf("%q is not three values with commas between them", text)
	}
	for i, axis := range []*float64{&v.X, &v.Y, &v.Z} {
		var size T
		part, negative := strings.CutPrefix(strings.TrimSpace(parts[i]), "-")
		if err := P(&size).UnmarshalText([]byte(part)); err != nil && part != "0" {
			return err
		}
		*axis = float64(size)
		if negative {
			*axis = -*axis
		}
	}
	return nil
}
