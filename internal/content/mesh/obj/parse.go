package obj

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/precision"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// parser reads one file.
type parser struct {
	Frame
	name string
	warn func(string)
	line int
	// highest holds the largest index that has been used for a vertex, a texture coordinate and a normal,
	// each with its line. They are checked at the end, because a face may come before its vertices.
	highest [3]struct{ index, line int }
}

var listNames = [3]string{"vertex", "texture coordinate", "normal"}

// Parse reads an OBJ file. It calls warn for each thing that it does not keep, and may repeat a message. An
// error on a line is of type *fileerr.Error.
func Parse(name string, data []byte, warn func(string)) (*Frame, error) {
	data, err := text.Plain(data)
	if err != nil {
		return nil, fmt.Errorf("%s is not text: export it as Wavefront OBJ, in ASCII or UTF-8", name)
	}
	p := parser{name: name, warn: warn}
	var words []string
	for line := range strings.Lines(strings.TrimSuffix(string(data), "\x1a") + "\n\n") {
		p.line++
		line, _, _ = strings.Cut(line, "#")
		line, continued := strings.CutSuffix(strings.TrimSpace(line), `\`)
		words = slices.AppendSeq(words, strings.FieldsSeq(line))
		if continued || len(words) == 0 {
			continue
		}
		if err := p.statement(words[0], words[1:]); err != nil {
			return nil, err
		}
		words = words[:0]
	}
	for list, count := range p.counts() {
		if h := p.highest[list]; h.index > count {
			return nil, fileerr.At(name, h.line, "there is no %s %d, as the file has %d", listNames[list], h.index, count).
				WithRemedy("export the frame again")
		}
	}
	return &p.Frame, nil
}

// errorf returns an error at the current line.
func (p *parser) errorf(format string, args ...any) *fileerr.Error {
	return fileerr.At(p.name, p.line, format, args...)
}

func (p *parser) counts() [3]int { return [3]int{len(p.Positions), len(p.UVs), len(p.Normals)} }

func (p *parser) statement(word string, args []string) error {
	word = strings.ToLower(word)
	switch word {
	case "v":
		if len(args) >= 6 {
			p.warn("vertex colours are not kept")
		}
		return p.appendVector(&p.Positions, args, 3, "v x y z")
	case "vt":
		return p.appendVector(&p.UVs, args, 1, "vt u v")
	case "vn":
		return p.appendVector(&p.Normals, args, 3, "vn x y z")
	case "f":
		return p.face(args)
	case "l", "p":
		p.warn("lines and points (l, p) are kept, but not drawn")
		for i, arg := range args {
			corner, err := p.corner(arg)
			if err != nil {
				return err
			}
			args[i] = strconv.Itoa(int(corner[0]) + 1)
		}
		fallthrough
	case "o", "g", "s", "usemtl", "mtllib":
		text := strings.Join(append([]string{word}, args...), " ")
		p.Statements = append(p.Statements, Statement{len(p.Sizes), strings.Clone(text)})
	case "vp", "cstype", "deg", "bmat", "step", "curv", "curv2", "surf", "parm", "trim", "hole", "scrv", "sp", "end", "con":
		p.warn("free-form curves and surfaces are not kept: export them as polygons")
	case "vc", "mg", "lod", "bevel", "c_interp", "d_interp", "usemap", "maplib", "shadow_obj", "trace_obj", "ctech", "stech":
		p.warn(fmt.Sprintf("%q statements are not kept", word))
	default:
		return p.errorf("%.20q is not an OBJ statement", word).WithRemedy("remove the line, or start it with #")
	}
	return nil
}

// appendVector adds a vector of at least least numbers to list. form shows the syntax in errors.
func (p *parser) appendVector(list *[][3]float64, args []string, least int, form string) error {
	var v [3]float64
	for i, arg := range args[:min(len(args), 3)] {
		x, err := strconv.ParseFloat(arg, 64)
		switch {
		case err != nil && strings.Contains(arg, ","):
			return p.errorf("%.30q is not a number", arg).
				WithRemedy("write decimal points, with spaces between numbers")
		case errors.Is(err, strconv.ErrSyntax):
			return p.errorf("%.30q is not a number", arg).WithRemedy("write " + strconv.Quote(form))
		case !(math.Abs(x) <= precision.Largest):
			return p.errorf("%.30q is out of range", arg).
				WithRemedy("if a simulation blew up here, leave out this frame and those after it")
		case x != 0: // this turns a negative zero into a positive one
			v[i] = x
		}
	}
	if len(args) < least {
		return p.errorf("a number is missing").WithRemedy("write " + strconv.Quote(form))
	}
	*list = append(*list, v)
	return nil
}

func (p *parser) face(args []string) error {
	if len(args) < 3 {
		return p.errorf("a face has %d corners and needs 3", len(args)).
			WithRemedy("if the file was cut short, export it again")
	}
	for _, arg := range args {
		corner, err := p.corner(arg)
		if err != nil {
			return err
		}
		p.Vertex, p.UV, p.Normal = append(p.Vertex, corner[0]), append(p.UV, corner[1]), append(p.Normal, corner[2])
	}
	p.Sizes = append(p.Sizes, int32(len(args)))
	return nil
}

// corner reads v, v/vt, v//vn or v/vt/vn. A negative index counts back from the latest entry.
func (p *parser) corner(arg string) ([3]int32, error) {
	corner, rest := [3]int32{-1, -1, -1}, arg
	for list, count := range p.counts() {
		var part string
		part, rest, _ = strings.Cut(rest, "/")
		if part == "" && list > 0 {
			continue
		}
		index, err := strconv.ParseInt(part, 10, 32)
		switch {
		case err != nil || list == 2 && rest != "":
			return corner, p.errorf("%.30q is not a corner", arg).
				WithRemedy("write v, v/vt, v//vn or v/vt/vn, with whole numbers")
		case index == 0 || index < -int64(count):
			return corner, p.errorf("there is no %s %d", listNames[list], index).
				WithRemedy(fmt.Sprintf("count from 1, or from -1 back to -%d", count))
		case index < 0:
			index += int64(count) + 1
		case int(index) > p.highest[list].index:
			p.highest[list].index, p.highest[list].line = int(index), p.line
		}
		corner[list] = int32(index - 1)
	}
	return corner, nil
}
