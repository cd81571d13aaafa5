package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
)

// The limits on what a client sends.
const (
	// MaxInputs is the most inputs in one request.
	MaxInputs = 64
	// MaxMessageData is the most bytes of JSON in one message.
	MaxMessageData = 64 << 10
	maxMessageName = 128
	maxCoordinate  = 1e7
)

// CheckInput returns an error that says what is wrong with an input, if anything is.
func CheckInput(input *kisekiv1.Input) error {
	switch kind := input.GetKind().(type) {
	case *kisekiv1.Input_Pose:
		return checkPose(kind.Pose)
	case *kisekiv1.Input_Drag:
		return checkPose(kind.Drag.GetPose())
	case *kisekiv1.Input_Tap:
		return CheckPoint(kind.Tap.GetPoint())
	case *kisekiv1.Input_Message:
		return checkMessage(kind.Message)
	case *kisekiv1.Input_Grab, *kisekiv1.Input_Release:
		// Any id will do. The scene ignores one that names no object.
	case nil:
		return errors.New("an input is empty, or of a kind that this server does not know")
	}
	return nil
}

// CheckPoint returns an error unless the point is one that a scene can hold.
func CheckPoint(p *kisekiv1.Vec3) error {
	if far := max(math.Abs(p.GetX()), math.Abs(p.GetY()), math.Abs(p.GetZ())); !(far <= maxCoordinate) {
		return fmt.Errorf("the position (%g, %g, %g) is not within %g m of the origin", p.GetX(), p.GetY(), p.GetZ(), maxCoordinate)
	}
	return nil
}

func checkPose(p *kisekiv1.Pose) error {
	q := p.GetRotation()
	if square := q.GetX()*q.GetX() + q.GetY()*q.GetY() + q.GetZ()*q.GetZ() + q.GetW()*q.GetW(); !finite(square) || square != 0 && square < 1e-12 {
		return fmt.Errorf("the rotation (%g, %g, %g, %g) is not a usable quaternion", q.GetX(), q.GetY(), q.GetZ(), q.GetW())
	}
	return CheckPoint(p.GetPosition())
}

func checkMessage(m *kisekiv1.Message) error {
	name, data := m.GetName(), m.GetData()
	switch {
	case name == "" || len(name) > maxMessageName || !utf8.ValidString(name):
		return fmt.Errorf("a message needs a name of 1 to %d bytes of UTF-8", maxMessageName)
	case len(data) > MaxMessageData:
		return fmt.Errorf("message %q has %d bytes of data; the limit is %d", name, len(data), MaxMessageData)
	case data != "" && !json.Valid([]byte(data)):
		return fmt.Errorf("the data of message %q is not JSON", name)
	}
	return nil
}
