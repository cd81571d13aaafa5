package script

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	hanim "github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	lua "github.com/yuin/gopher-lua"
)

// maxFades bounds the motions that fade out at once. Clients stream every one of them.
const maxFades = 3

// figure is the state of an object of the shape "humanoid". Clients get its exported fields, as JSON in
// Look.Data.
type figure struct {
	Skin    string `json:"skin,omitempty"`
	InPlace bool   `json:"inPlace,omitempty"`
	// Fades are the earlier motions that are still fading out, the oldest first.
	Fades []*fade `json:"fades,omitempty"`
	Limbs []*limb `json:"limbs,omitempty"`

	player packed.Player
	skin   *hanim.Skin
	// skinHolder is a helper object whose asset is the skin. Clients may download only files that are some
	// object's asset.
	skinHolder *node
	sockets    *sockets
	// changed is true while Look.Data is out of date.
	changed bool
}

// fade is a motion that blends into the next one for Seconds, from the scene time Start. Since, Offset,
// Speed and Loop are its content.Playback.
type fade struct {
	Asset   string  `json:"asset"`
	Start   float64 `json:"start"`
	Seconds float64 `json:"seconds"`
	Since   float64 `json:"since"`
	Offset  float64 `json:"offset"`
	Speed   float64 `json:"speed"`
	Loop    bool    `json:"loop"`

	player packed.Player
}

func init() {
	defineShape(shape{
		look: content.Look{Shape: content.Humanoid},
		fields: []*field{
			{name: "asset", get: func(_ *Scene, n *node) lua.LValue { return lua.LString(n.look.Asset) }, set: setMotion},
			{name: "skin", get: getSkin, set: setSkin},
			{
				name: "in_place",
				get:  func(_ *Scene, n *node) lua.LValue { return lua.LBool(n.figure().InPlace) },
				set:  func(n *node, a arg) { n.figure().InPlace, n.figure().changed = a.boolean(), true },
			},
			{name: "joints", get: func(s *Scene, n *node) lua.LValue { return list(s, n.figure().jointNames(), luaString) }},
			numberField("volume", 10, func(n *node) *float64 { return &n.look.Intensity }),
			colorField, opacityField, materialField,
		},
		methods: map[string]method[*node]{
			"crossfade": {3, crossfade},
			"joint":     {1, readJoint},
			"attach":    {2, attachToJoint},
			"hand_over": {-1, handOver},
			"take_back": {-1, takeBack},
			"limb":      {1, readLimb},
		},
		required: []string{"asset"},
		duration: func(n *node) float64 { return n.figure().player.Duration() },
		step:     stepFigure,
	})
}

func (n *node) figure() *figure {
	if n.state == nil {
		n.state = &figure{}
	}
	return n.state.(*figure)
}

// loadRigged is loadAsset for a motion or a skin. If there is a joints file beside it, parse gets the joint
// names from that.
func loadRigged[T any](a arg, parse func(data []byte, names map[string]string) (T, error)) (string, T) {
	return loadAsset(a, func(name string, data []byte) (parsed T, err error) {
		var names map[string]string
		text, err := a.s.readFile(hanim.JointsFile(name))
		if err == nil && len(text) > 0 {
			names, err = hanim.ParseJoints(text)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return parsed, &fileerr.Error{File: hanim.JointsFile(name), Err: err}
		}
		return parse(data, names)
	})
}

// loadMotion reads a motion. If the figure has a skin or limbs that were handed over, the motion must have
// a humanoid skeleton.
func (f *figure) loadMotion(a arg) (string, *packed.Motion) {
	name, m := loadRigged(a, packed.Open)
	if f.skin != nil || len(f.Limbs) > 0 {
		a.needHumanoid(name, m)
	}
	return name, m
}

func (c call) needHumanoid(name string, m *packed.Motion) {
	if !m.Skeleton.Humanoid() {
		c.fail("%s has no joints that are known as %v: name them in %s, and pack it again if it is packed",
			name, m.Roles.Missing(), hanim.JointsFile(name))
	}
}

func setMotion(n *node, a arg) {
	f := n.figure()
	if name, m := f.loadMotion(a); name != n.look.Asset {
		n.stopPlayback()
		n.look.Asset, f.player, f.Fades, f.changed = name, packed.Player{Motion: m}, nil, true
	}
}

func getSkin(_ *Scene, n *node) lua.LValue {
	if n.figure().skin == nil {
		return lua.LFalse
	}
	return lua.LString(n.figure().Skin)
}

func setSkin(n *node, a arg) {
	f := n.figure()
	f.changed = true
	if !a.given() || a.v == lua.LFalse {
		f.Skin, f.skin = "", nil
		return
	}
	a.needHumanoid(n.look.Asset, f.player.Motion)
	loadAsset(a, func(name string, data []byte) (any, error) { return readModel(a.s, name, data) })
	f.Skin, f.skin = loadRigged(a, hanim.ReadSkin)
	f.Fades = slices.DeleteFunc(f.Fades, func(old *fade) bool { return !old.player.Skeleton.Humanoid() })
}

// crossfade is crossfade(asset, seconds, options), where the options are those of play.
func crossfade(c call, n *node) int {
	f := c.alive(n).figure()
	name, m := f.loadMotion(c.arg(2, "the motion"))
	seconds := c.arg(3, "the length of the fade").numberOr(0.3, 0, 60)
	o := c.arg(4, "the options")
	loop, speed, onEnd := o.playOptions(n)
	from := 0.0
	if speed < 0 {
		from = m.Duration()
	}
	from = o.field("from").numberOr(from, 0, m.Duration())

	p := n.look.Playback
	f.Fades = append(f.Fades, &fade{n.look.Asset, c.s.now(), seconds, p.Since, p.Offset, p.Speed, p.Loop, f.player})
	f.Fades = f.Fades[max(len(f.Fades)-maxFades, 0):]
	n.stopPlayback()
	n.look.Asset, f.player, f.changed = name, packed.Player{Motion: m}, true
	n.look.Playback.Loop, n.playhead.speed = loop, speed
	return c.taskResult(&c.startPlayback(n, from, onEnd).task)
}
