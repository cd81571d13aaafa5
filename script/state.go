package script

import (
	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

// StepRate is the number of steps in a second of scene time.
const StepRate = 60

// State is a scene after one step. The scene owns it, and changes it at the next step.
type State struct {
	// Step is the scene time in steps.
	Step int64
	// Objects lists all objects, avatars included, with parents before their children.
	Objects []*Object
	// Events are the events since the previous step, in order.
	Events   []Event
	Settings Settings
}

// Settings are what a script chooses for its scene as a whole, while it loads.
type Settings struct {
	// Tolerance (metres) and Angle (radians) bound the error of what clients draw.
	Tolerance, Angle float64
	// Anchor is the JSON of the target that fixes the shared space. Empty means the default sheet.
	Anchor string
}

// Object is one thing in a scene. Its address identifies it for as long as it exists.
type Object struct {
	// Name is unique among the objects that exist. An avatar has its client's name, which is unique
	// among clients.
	Name string
	// Pose and Scale are in world space.
	Pose  motion.Pose
	Scale motion.Vec3
	// Jumped is true if the object, or an ancestor, was teleported in this step.
	Jumped bool

	// Revision changes whenever one of the fields below does.
	Revision uint64
	Look     content.Look
	Parent   *Object
	// Client is set on an avatar, and is the id of its client. Holder is the id of the client that has
	// grabbed the object, if any.
	Client, Holder string
	// Audience lists the ids of the only clients that are sent the object. Nil means all, and an
	// empty list none. Ancestors' audiences are already taken into account.
	Audience []string
}

// Event is a message from a scene to its clients.
type Event struct {
	// To lists the ids of the clients that get it. Nil means all.
	To []string
	// Name and Data, which is JSON, are a script's own message.
	Name, Data string
	// If Refused is set, the event is not a message. It tells a client that its grab of that object was
	// refused.
	Refused *Object
}
