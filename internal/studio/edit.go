package studio

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

// edit is everything that an author chooses about a take, in metres, seconds and radians. It is both the
// page's state and the main part of the settings file. docs/studio.md lists its fields.
type edit struct {
	Name     string      `json:"name"`
	Read     readOptions `json:"read"`
	Settings settings    `json:"settings"`
	// Keys, if not empty, were edited by hand and replace the fitted keys.
	Keys []key `json:"keys"`
	Look look  `json:"look"`
}

// readOptions mirrors [recorder.ReadOptions]. It is a separate type because its JSON names are part of the
// settings file's format, and must not change.
type readOptions struct {
	Body       string   `json:"body,omitempty"`
	Columns    []string `json:"columns,omitempty"`
	Unit       string   `json:"unit,omitempty"`
	TimeUnit   string   `json:"timeUnit,omitempty"`
	Rate       float64  `json:"rate,omitempty"`
	AngleUnit  string   `json:"angleUnit,omitempty"`
	Euler      string   `json:"euler,omitempty"`
	Quaternion string   `json:"quaternion,omitempty"`
	Decimal    string   `json:"decimal,omitempty"`
	LeftHanded bool     `json:"leftHanded,omitempty"`
}

func (o readOptions) forRecorder() recorder.ReadOptions {
	return recorder.ReadOptions{
		Body: o.Body, Columns: o.Columns, Unit: o.Unit, TimeUnit: o.TimeUnit, Rate: o.Rate, AngleUnit: o.AngleUnit,
		Euler: o.Euler, Quaternion: o.Quaternion, Decimal: o.Decimal, LeftHanded: o.LeftHanded,
	}
}

// settings mirrors [recorder.Settings]. It holds the values of both fitting methods, so that switching the
// method loses none.
type settings struct {
	Paper     bool      `json:"paper"`
	Tolerance float64   `json:"tolerance"`
	Angle     float64   `json:"angle"`
	Smoothing float64   `json:"smoothing"`
	Raw       bool      `json:"raw"`
	Corners   []float64 `json:"corners"`

	StepLimit float64 `json:"stepLimit"`
	Window    int     `json:"window"`
	Degree    int     `json:"degree"`
	KeyAngle  float64 `json:"keyAngle"`

	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Speed float64 `json:"speed"`
	Loop  bool    `json:"loop"`
	ZUp   bool    `json:"zUp"`
	Scale float64 `json:"scale"`
	Turn  vector  `json:"turn"`
	Move  vector  `json:"move"`
}

func (s settings) forRecorder() recorder.Settings {
	out := recorder.Settings{
		Tolerance: s.Tolerance, Angle: s.Angle, Smoothing: s.Smoothing, Raw: s.Raw, Corners: s.Corners,
		From: s.From, To: s.To, Speed: s.Speed, Loop: s.Loop,
		ZUp: s.ZUp, Scale: s.Scale, Turn: motion.Vec3(s.Turn), Move: motion.Vec3(s.Move),
	}
	if s.Paper {
		out.Paper = &recorder.Paper{StepLimit: s.StepLimit, Window: s.Window, Degree: s.Degree, KeyAngle: s.KeyAngle}
	}
	return out
}

func defaultEdit() edit {
	return edit{
		Settings: settings{
			Tolerance: 0.005, Angle: math.Pi / 90, Smoothing: 1, Corners: []float64{},
			StepLimit: 0.05, Window: 31, Degree: 3, KeyAngle: math.Pi / 2, Speed: 1, Scale: 1,
		},
		Look: look{Shape: "cone", Size: 0.1, Color: "#ff8800", Loop: true},
	}
}

// UnmarshalJSON gives each field that the JSON leaves out its default value.
func (e *edit) UnmarshalJSON(data []byte) error {
	type plain edit
	*e = defaultEdit()
	err := json.Unmarshal(data, (*plain)(e))
	if e.Settings.Corners == nil {
		e.Settings.Corners = []float64{}
	}
	return err
}

// fingerprint returns a hash of values, for telling whether they have changed. They must hold no pointers.
func fingerprint(values ...any) string { return version(fmt.Appendf(nil, "%#v", values)) }

type vector struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z"`
}

type quaternion struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z"`
	W float64 `json:"w"`
}

// key is a [motion.Key], with its fields named as in a clip.
type key struct {
	T    float64    `json:"t"`
	P    vector     `json:"p"`
	Q    quaternion `json:"q"`
	V    vector     `json:"v"`
	W    vector     `json:"w"`
	VIn  vector     `json:"vIn"`
	WIn  vector     `json:"wIn"`
	Jump bool       `json:"jump"`
}

func keysOf(curve motion.Curve) []key {
	keys := make([]key, len(curve))
	for i, k := range curve {
		keys[i] = key{
			k.Time, vector(k.Position), quaternion(k.Rotation),
			vector(k.Out.Linear), vector(k.Out.Angular), vector(k.In.Linear), vector(k.In.Angular), k.Jump,
		}
	}
	return keys
}

func curveOf(keys []key) motion.Curve {
	curve := make(motion.Curve, len(keys))
	for i, k := range keys {
		curve[i] = motion.Key{
			Time: k.T, Pose: motion.Pose{Position: motion.Vec3(k.P), Rotation: motion.Quat(k.Q).Unit()}, Jump: k.Jump,
			In:  motion.Velocity{Linear: motion.Vec3(k.VIn), Angular: motion.Vec3(k.WIn)},
			Out: motion.Velocity{Linear: motion.Vec3(k.V), Angular: motion.Vec3(k.W)},
		}
	}
	return curve
}
