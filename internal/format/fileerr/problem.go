package fileerr

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Action names a remedy that is carried out in one way on the command line, and in another in the
// studio. Its value is the name that the studio's page is sent.
type Action string

// The actions. Their wording for the command line shows what each one means.
const (
	Calibrate       Action = "calibrate"
	CalibrateAndUse Action = "calibrateAndUse"
	ShowBoard       Action = "showBoard"
	NameTarget      Action = "nameTarget"
	NameAnchor      Action = "nameAnchor"
	IgnoreAnchor    Action = "ignoreAnchor"
	Mirror          Action = "mirror"
	StopMirroring   Action = "stopMirroring"
	TrackVideo      Action = "trackVideo"
)

// commandLine words each action for a user of mrrecord's commands.
var commandLine = map[Action]string{
	Calibrate:       "make a camera file with `mrrecord calibrate`",
	CalibrateAndUse: "make a camera file with `mrrecord calibrate` and pass it as --camera",
	ShowBoard:       "show the board of `mrrecord print board`",
	NameTarget:      "pass their file as --target",
	NameAnchor:      "pass their file as --anchor",
	IgnoreAnchor:    "pass --no-anchor",
	Mirror:          "pass --mirror",
	StopMirroring:   "leave out --mirror",
	TrackVideo:      "a video goes through mrrecord track first",
}

// Problem is an error or a warning that is not put into words until it is shown. It keeps its remedy
// and its cause as values, so that each front end can choose its own [Wording] for them.
type Problem struct {
	// Action is the remedy that the problem or its cause suggests, or "" if there is none.
	Action Action
	// Cause is the error that the problem adds to, or nil.
	Cause error

	format string
	parts  []any
}

// Problemf returns a problem whose message is formatted as by fmt.Sprintf. A part that is an [Action]
// becomes its remedy, and a part that is an error becomes its cause. Both take the verb %v.
//
// Use it in place of fmt.Errorf to wrap an error whose wording may change, since fmt.Errorf fixes the
// words at once.
func Problemf(format string, parts ...any) *Problem {
	p := &Problem{format: format, parts: parts}
	for _, part := range parts {
		switch part := part.(type) {
		case Action:
			p.Action = part
		case error:
			p.Cause = part
		}
	}
	if inner, ok := errors.AsType[*Problem](p.Cause); ok {
		p.Action = cmp.Or(p.Action, inner.Action)
	}
	return p
}

// Error words the problem for the command line.
func (p *Problem) Error() string { return Wording{}.Message(p) }

func (p *Problem) Unwrap() error { return p.Cause }

// Wording is a front end's own words for the parts of a message. Whatever it leaves out is worded as
// for the command line.
type Wording struct {
	// Actions gives the words for each remedy.
	Actions map[Action]string
	// Files gives the name to show in place of a path, such as that of a temporary copy.
	Files map[string]string
}

// FileName returns the name to show for a path.
func (w Wording) FileName(path string) string { return cmp.Or(w.Files[path], path) }

// Message words an error from its fields. It goes down through each [Error] and [Problem], and takes
// the message of any other error as it is.
func (w Wording) Message(err error) string {
	switch err := err.(type) { //nolint:errorlint // errors.As would skip the words of the errors in between
	case *Error:
		worded := *err
		worded.File, worded.Err = w.FileName(err.File), errors.New(w.Message(err.Err))
		return worded.Error()
	case *Problem:
		parts := slices.Clone(err.parts)
		for i, part := range parts {
			switch part := part.(type) {
			case Action:
				parts[i] = cmp.Or(w.Actions[part], commandLine[part])
			case error:
				parts[i] = w.Message(part)
			}
		}
		return fmt.Sprintf(err.format, parts...)
	}
	return err.Error()
}
