// Package fileerr describes a fault in a user's file as a value: the file, the line, the cause and
// the remedy. Readers return an [Error], and code that needs one of those parts takes it with
// errors.As, never from the message.
//
// It imports nothing of ours. Start with [Error]. [Problem] is for errors and warnings whose remedy
// the command line and the studio word differently.
package fileerr

import (
	"fmt"
	"strings"
)

// Error is a fault in a file. Only Err is always set.
type Error struct {
	// File is the name by which the user knows the file.
	File string
	// Line counts from 1. It is 0 where the fault is not on one line.
	Line int
	// Err is the cause.
	Err error
	// Remedy tells the user what to do.
	Remedy string
	// Options names the reader's options that the remedy asks for, such as "timeUnit" for --time-unit.
	// The studio uses them to ask the author for those values.
	Options []string

	// fileAdded records that [In] set File, after the reader had already worded the line.
	fileAdded bool
	// lineInCause records that the message of Err already names the line.
	lineInCause bool
}

// Error joins the parts that are set: "cube.obj:7: cause: remedy", or "line 7: cause: remedy".
func (e *Error) Error() string {
	var parts []string
	if e.File != "" && e.Line > 0 && !e.fileAdded && !e.lineInCause {
		parts = append(parts, fmt.Sprintf("%s:%d", e.File, e.Line))
	} else {
		if e.File != "" {
			parts = append(parts, e.File)
		}
		if e.Line > 0 && !e.lineInCause {
			parts = append(parts, fmt.Sprintf("line %d", e.Line))
		}
	}
	parts = append(parts, e.Err.Error())
	if e.Remedy != "" {
		parts = append(parts, e.Remedy)
	}
	return strings.Join(parts, ": ")
}

func (e *Error) Unwrap() error { return e.Err }

// At returns an error at a line of a file, with its cause formatted as by fmt.Errorf. A reader that
// is given only bytes passes "" for the file, and its caller adds the name with [In].
func At(file string, line int, format string, args ...any) *Error {
	return &Error{File: file, Line: line, Err: fmt.Errorf(format, args...)}
}

// OnLine returns an error at a line, for a cause whose message names that line in its own words.
func OnLine(line int, cause error) *Error {
	return &Error{Line: line, Err: cause, lineInCause: true}
}

// WithRemedy returns a copy of the error that also says what to do, and which options that involves.
func (e *Error) WithRemedy(remedy string, options ...string) *Error {
	withRemedy := *e
	withRemedy.Remedy, withRemedy.Options = remedy, options
	return &withRemedy
}

// In names the file that err is about, and keeps the line and the remedy that a reader gave it. It
// returns nil for nil.
func In(file string, err error) error {
	if err == nil {
		return nil
	}
	// An Error further down the chain is left alone, because copying it would drop the words around it.
	if inner, ok := err.(*Error); ok && inner.File == "" { //nolint:errorlint // see above
		named := *inner
		named.File, named.fileAdded = file, true
		return &named
	}
	return &Error{File: file, Err: err}
}
