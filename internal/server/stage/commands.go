package stage

import (
	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/script"
)

// applyCommands handles the commands that are meant for the stage itself, and converts the others to inputs
// for the script.
func (s *Stage) applyCommands(commands []*seam.Command) []script.Input {
	var inputs []script.Input
	for _, command := range commands {
		client := command.GetClient()
		switch kind := command.GetKind().(type) {
		case *seam.Command_Resync:
			s.resync = true
		case *seam.Command_Reload:
			s.reload = true
		case *seam.Command_Join:
			if !s.present[client] {
				s.present[client] = true
				inputs = append(inputs, script.Input{Kind: script.Join, Client: client, Name: kind.Join})
			}
		case *seam.Command_Leave:
			delete(s.present, client)
			inputs = append(inputs, script.Input{Kind: script.Leave, Client: client})
		case *seam.Command_Input:
			if input, ok := s.objects.input(kind.Input); ok {
				input.Client = client
				inputs = append(inputs, input)
			}
		}
	}
	return inputs
}

// input converts a client's input for the script. It returns false if the input refers to an object that no
// longer exists.
func (t *objectTable) input(in *kisekiv1.Input) (script.Input, bool) {
	var input script.Input
	var id uint32
	switch kind := in.GetKind().(type) {
	case *kisekiv1.Input_Pose:
		return script.Input{Kind: script.Move, Pose: wire.ReadPose(kind.Pose)}, true
	case *kisekiv1.Input_Message:
		return script.Input{Kind: script.Message, Name: kind.Message.GetName(), Data: kind.Message.GetData()}, true
	case *kisekiv1.Input_Tap:
		input.Kind, id, input.Pose = script.Tap, kind.Tap.GetId(), wire.ReadPose(&kisekiv1.Pose{Position: kind.Tap.GetPoint()})
	case *kisekiv1.Input_Grab:
		input.Kind, id = script.Grab, kind.Grab
	case *kisekiv1.Input_Drag:
		input.Kind, id, input.Pose = script.Drag, kind.Drag.GetId(), wire.ReadPose(kind.Drag.GetPose())
	case *kisekiv1.Input_Release:
		input.Kind, id = script.Release, kind.Release
	}
	tracked := t.byID[id]
	if tracked != nil {
		input.Object = tracked.object
	}
	return input, tracked != nil
}

// writeEvents adds a step's events to the frame. It drops the refusal of a grab if the object is gone.
func (t *objectTable) writeEvents(state *script.State, frame *seam.Frame) {
	for _, e := range state.Events {
		event := &kisekiv1.Event{Step: uint64(state.Step)}
		switch tracked := t.byObject[e.Refused]; {
		case e.Refused == nil:
			event.Kind = &kisekiv1.Event_Message{Message: &kisekiv1.Message{Name: e.Name, Data: e.Data}}
		case tracked != nil:
			event.Kind = &kisekiv1.Event_Refused{Refused: tracked.id}
		default:
			continue
		}
		frame.Deliveries = append(frame.Deliveries, &seam.Delivery{Event: event, To: recipients(e.To)})
	}
}
