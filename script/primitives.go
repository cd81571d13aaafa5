package script

import (
	"github.com/kiseki-mr/kiseki/content"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

var (
	sizeField     = extentField("size", maxCoordinate, func(n *node) *motion.Vec3 { return &n.look.Size })
	opacityField  = numberField("opacity", 1, func(n *node) *float64 { return &n.look.Opacity })
	materialField = choiceField("material", func(n *node) *string { return &n.look.Material },
		"lit", "lit", "unlit", "occluder", "shadow")

	// surfaceFields are the fields of every shape that has a visible surface.
	surfaceFields = []*field{sizeField, colorField, opacityField, materialField}

	textField = &field{
		name: "text",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LString(n.look.Text) },
		set: func(n *node, a arg) {
			if a.v.Type() == lua.LTNumber {
				a.number()
				a.v = lua.LString(lua51.Describe(a.v))
			}
			n.look.Text = a.text(maxText)
		},
	}
)

func init() {
	size := ones.Scale(0.1)
	defineShape(shape{look: content.Look{Shape: content.Group}})
	for _, name := range []content.Shape{content.Box, content.Sphere, content.Cylinder, content.Cone, content.Plane} {
		defineShape(shape{look: content.Look{Shape: name, Size: size}, fields: surfaceFields})
	}
	defineShape(shape{
		look:   content.Look{Shape: content.Text, Size: size},
		fields: append([]*field{textField}, surfaceFields...),
	})
	defineShape(shape{
		look: content.Look{Shape: content.Light, Light: "point"},
		fields: []*field{
			colorField,
			choiceField("light", func(n *node) *string { return &n.look.Light }, "", "point", "spot", "directional", "ambient"),
			numberField("intensity", 1e4, func(n *node) *float64 { return &n.look.Intensity }),
		},
	})
}
