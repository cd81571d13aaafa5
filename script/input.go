package script

import "github.com/kiseki-mr/kiseki/motion"

// InputKind says what a client did.
type InputKind int

// The kinds of input, with the fields of [Input] that each one uses.
const (
	Join    InputKind = iota + 1 // Name, which the scene makes unique
	Leave                        //
	Move                         // Pose: the client's own
	Tap                          // Object, Pose.Position: the point touched
	Grab                         // Object
	Drag                         // Object, Pose: where its holder wants it
	Release                      // Object
	Message                      // Name, Data
)

// Input is something that a client did. The scene ignores an input from a client that has not joined, and
// one about an object that is gone or that the client cannot see.
type Input struct {
	Kind InputKind
	// Client is an id that stays the same when the client reconnects.
	Client string
	Object *Object
	// Pose is in world space, finite, with a unit rotation.
	Pose motion.Pose
	Name string
	// Data is JSON, or empty.
	Data string
}
