package bvh

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/motion"
)

// scanner splits text into words and braces. Lines must end in LF. After its first error it yields no
// more words.
type scanner struct {
	rest []byte
	// line is the line number of the last word returned.
	line int
	err  error
}

func isBlank(c byte) bool { return c <= ' ' }
func isBrace(c byte) bool { return c == '{' || c == '}' }

// next returns the next word, or nil at the end of the file.
func (s *scanner) next() []byte {
	text, line := s.rest, s.line
	for len(text) > 0 && isBlank(text[0]) {
		if text[0] == '\n' {
			line++
		}
		text = text[1:]
	}
	if len(text) == 0 || s.err != nil {
		return nil
	}
	n := 1
	for n < len(text) && !isBrace(text[0]) && !isBlank(text[n]) && !isBrace(text[n]) {
		n++
	}
	s.rest, s.line = text[n:], line
	return text[:n]
}

func (s *scanner) peek() string {
	ahead := *s
	return string(ahead.next())
}

// accept consumes the next word if it is the keyword, ignoring case, and reports whether it did.
func (s *scanner) accept(keyword string) bool {
	if !strings.EqualFold(s.peek(), keyword) {
		return false
	}
	s.next()
	return true
}

func (s *scanner) expect(keyword string) {
	if !s.accept(keyword) {
		s.unexpected(s.next(), strconv.Quote(keyword))
	}
}

// label consumes a word and the colon after it, with or without spaces around the colon.
func (s *scanner) label(word string) {
	before := s.rest
	found := s.next()
	name, after, _ := bytes.Cut(found, []byte(":"))
	if !strings.EqualFold(string(name), word) {
		s.unexpected(found, strconv.Quote(word+":"))
		return
	}
	s.rest = before[len(before)-len(s.rest)-len(after):]
	s.accept(":")
}

// errorf returns an error at the current line.
func (s *scanner) errorf(format string, args ...any) *fileerr.Error {
	return fileerr.At("", s.line, format, args...)
}

// fail records err, unless there is an earlier error.
func (s *scanner) fail(err *fileerr.Error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) unexpected(found []byte, wanted string) {
	if found == nil {
		s.fail(s.errorf("the file ends where %s should follow", wanted).
			WithRemedy("it was cut short, so export it again"))
	}
	s.fail(s.errorf("found %.40q where %s should be", found, wanted))
}

func (s *scanner) number() float64 { return s.parse(s.next()) }

func (s *scanner) parse(word []byte) float64 {
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil { // some exporters follow the locale and write a decimal comma
		value, err = strconv.ParseFloat(strings.Replace(string(word), ",", ".", 1), 64)
	}
	if err != nil || math.IsNaN(value) {
		s.unexpected(word, "a number")
	} else if math.Abs(value) > MaxValue {
		s.fail(s.errorf("%.40s is out of range: numbers go up to %g", word, MaxValue))
	}
	return value
}

func (s *scanner) offset() motion.Vec3 {
	return motion.Vec3{X: s.number(), Y: s.number(), Z: s.number()}
}

// name reads the words before the next opening brace as a name, and consumes the brace.
func (s *scanner) name() string {
	var words []string
	for s.peek() != "{" && s.err == nil {
		line := s.line
		word := s.next()
		if word == nil || len(words) > 0 && s.line != line {
			s.unexpected(word, `"{"`)
		}
		words = append(words, string(word))
	}
	s.next()
	name := strings.Join(words, " ")
	if len(name) > MaxName {
		s.fail(s.errorf("a joint's name has %d bytes, and the limit is %d", len(name), MaxName))
	}
	return name
}
