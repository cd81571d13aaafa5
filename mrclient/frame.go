package mrclient

import (
	"encoding/json"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

// ObjectID names an object for as long as it exists. Zero is no object.
type ObjectID uint32

// ClientID names a client, also across reconnections.
type ClientID string

// Frame is the scene at one moment. It belongs to the caller.
type Frame struct {
	// Time is the scene time shown, in seconds. It goes back only if the server has restarted the scene.
	Time float64
	// Objects are the script's objects, and Clients are the other clients' avatars. Both are in order of
	// spawning.
	Objects, Clients []Object
	// Messages are the script's messages that became due since the previous frame.
	Messages []Message
	// Late is set if a push is overdue, or was a moment ago. Poses may then be outside the error bound.
	Late bool
}

// Object is one thing in a frame. Its pose and scale are in world space.
type Object struct {
	ID   ObjectID
	Name string
	motion.Pose
	Scale motion.Vec3
	content.Look
	Parent ObjectID
	// Client is the client that an avatar stands for. Holder is the client that has grabbed the object.
	Client, Holder ClientID
}

// Message is what a script sent.
type Message struct {
	// Time is the scene time at which it was sent.
	Time float64
	Name string
	// Data is empty if the script sent none.
	Data json.RawMessage
}

// Find returns the script's object of the given name.
func (f Frame) Find(name string) (Object, bool) {
	for _, object := range f.Objects {
		if object.Name == name {
			return object, true
		}
	}
	return Object{}, false
}
