// Package content describes what an object shows, apart from its pose. Scripts set these values and clients
// receive them. Each subpackage holds the codec of one kind of content.
//
// It may import motion. Start with [Look].
package content

import "github.com/kiseki-mr/kiseki/motion"

// Shape is the kind of thing that an object is. A client draws nothing for one it does not know.
type Shape string

// The shapes.
const (
	Group    Shape = "group" // draws nothing, and serves as a parent for other objects
	Box      Shape = "box"
	Sphere   Shape = "sphere"
	Cylinder Shape = "cylinder" // along Y
	Cone     Shape = "cone"     // its tip points along -Z, the way that an object faces
	Plane    Shape = "plane"    // lies flat, facing +Y
	Text     Shape = "text"     // read from +Z; Size.Y is the height of a line
	Model    Shape = "model"    // a glTF file
	Mesh     Shape = "mesh"     // plays the packed mesh in Asset, sized as a model is
	Drawing  Shape = "drawing"  // a panel, read from +Z; Data is a packed drawing
	Light    Shape = "light"
	Sound    Shape = "sound"
	Humanoid Shape = "humanoid" // plays the motion capture in Asset; see docs/humanoids.md
	Avatar   Shape = "avatar"   // a client that reports its pose; Text is its name
)

// Look is everything about an object except its pose and scale. It can be compared with ==.
type Look struct {
	Shape Shape
	// Size is the extent along each axis, in metres, before the object's scale applies. A model is scaled
	// uniformly so that its longest side is Size.X. If Size.X is zero, it keeps its own size.
	Size motion.Vec3
	// Color is sRGB, as 0xRRGGBB. It multiplies a model's own colours.
	Color   uint32
	Opacity float64
	// Hidden is true if the object or one of its ancestors is hidden.
	Hidden bool
	// Material is "" for a lit surface, "unlit", "occluder" (invisible, but hides what is behind it) or
	// "shadow" (invisible, but shows the shadows that fall on it).
	Material string
	Text     string
	// Billboard turns the object to face each viewer.
	Billboard bool
	// Asset is the file of a model or sound, as a slash-separated path inside the scene's folder.
	Asset string
	// Light is "point", "spot", "directional" or "ambient". Spot and directional shine along -Z.
	Light string
	// Intensity is a light's strength or a sound's volume. The normal level is 1.
	Intensity float64
	Playback  Playback
	Grabbable bool
	// Data holds the additional data of a humanoid, a mesh or a drawing. It is arbitrary bytes, kept in a
	// string so that a Look stays comparable.
	Data string
}
