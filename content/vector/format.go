package vector

import "errors"

const (
	magic   = "KVEC"
	version = 1
)

// The limits that docs/drawings.md lists.
const (
	maxKeyframes = 10_000
	maxShapes    = 500_000    // in all keyframes together
	maxVertices  = 10_000_000 // also in all keyframes; gradient stops and dashes count too
	maxDepth     = 32
	maxID        = 200
	maxNumber    = 1e9
)

// The errors of Decode wrap one of these.
var (
	ErrFormat  = errors.New("not a packed drawing, or a damaged one")
	ErrVersion = errors.New("the drawing was packed by a later version of Kiseki")
)

// A shape's record starts with a bit mask of the fields in which it differs from its predecessor. The
// fields that change most often come first, so that the mask usually fits in one byte.
const (
	fieldPath = 1 << iota
	fieldMove
	fieldAngle
	fieldScale
	fieldOpacity
	fieldFill
	fieldChildren
	fieldStroke
	fieldWidth
	fieldStyle
	fieldOrigin
	fieldSkew
	fieldDash
	fieldDashOffset
	fieldEase
	fieldClip
	fieldMask
	fieldEnd
)

const (
	// These tags start a stored easing.
	easeLinear = iota
	easeHold
	easeCurve
	easeInherited
	easeRepeated // the last curve that was written out
)

const (
	// These tags start a stored paint.
	paintNone = iota
	paintOpaque
	paintColor
	paintLinear
	paintRadial
)

const (
	// pathMoved has the same layout as its predecessor, and stores only how far each point moved.
	pathMoved = iota
	// pathNew is stored in full. Its vertices pair with its predecessor's in order.
	pathNew
	// pathLinked is stored in full, followed by links that say how it pairs with its predecessor.
	pathLinked
)

var (
	// The format stores indices into these lists, so their order must not change.
	caps   = []string{"butt", "round", "square"}
	joins  = []string{"miter", "round", "bevel"}
	blends = []string{
		"", "multiply", "screen", "overlay", "darken", "lighten", "color-dodge", "color-burn",
		"hard-light", "soft-light", "difference", "exclusion", "hue", "saturation", "color", "luminosity",
	}
)
