package svg

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
	"golang.org/x/net/html"
	"golang.org/x/net/html/charset"
)

const (
	svgSpace   = "http://www.w3.org/2000/svg"
	xlinkSpace = "http://www.w3.org/1999/xlink"

	maxBytes    = 32 << 20 // after unzipping, and after entities are replaced
	maxElements = 200_000  // both in the file and when drawn, where each <use> counts again
	maxVertices = 2_000_000
	maxNesting  = 64
)

// element is an XML element of the file. An element from another namespace has an empty tag, and is never
// drawn.
type element struct {
	tag      string
	line     int
	attrs    map[string]string
	text     []byte
	parent   *element
	children []*element
	// node mirrors the element for the selector library.
	node *html.Node
	// declared caches the properties that are set on the element itself. cascade fills it in.
	declared map[string]string
}

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
	// Illustrator declares its namespaces as entities.
	declaredEntity = regexp.MustCompile(`<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')`)
)

// maxEncodedBytes is the size of maxBytes of text in UTF-16, with its byte-order mark.
const maxEncodedBytes = 2*maxBytes + 2

// plainText decompresses a file if it is gzipped, and returns its text as UTF-8.
func plainText(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		zipped, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, err
		}
		data, err = io.ReadAll(io.LimitReader(zipped, maxEncodedBytes+1))
		if err != nil {
			return nil, err
		}
	}
	plain, err := text.Plain(data)
	switch {
	case len(data) > maxEncodedBytes || len(plain) > maxBytes:
		return nil, fmt.Errorf("larger than the limit of %d MiB", maxBytes>>20)
	case err != nil:
		return nil, &fileerr.Error{Err: err, Remedy: "save it as SVG in UTF-8"}
	case utf8.Valid(plain):
		return plain, nil
	}
	if label := declaredEncoding.FindSubmatch(plain); label != nil {
		if encoding, name := charset.Lookup(string(label[1])); encoding != nil && name != "utf-8" {
			return encoding.NewDecoder().Bytes(plain)
		}
	}
	return nil, fileerr.At("", 0, "not UTF-8, and its first line names no other encoding").
		WithRemedy("save it as UTF-8")
}

// parse builds the tree of elements, and lists them in document order in r.elements.
func (r *reader) parse(text []byte) error {
	d := xml.NewDecoder(bytes.NewReader(text))
	d.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	d.Entity = map[string]string{}
	top := &element{node: &html.Node{Type: html.DocumentNode}}
	for at, depth := top, 0; ; {
		line, _ := d.InputPos()
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return fileerr.At(r.name, syntax.Line, "not well-formed XML (%s)", syntax.Msg).
				WithRemedy("mend it, or export it again")
		} else if err != nil {
			return &fileerr.Error{File: r.name, Line: line, Err: err}
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth++
			if depth > maxNesting || len(r.elements) == maxElements {
				return fileerr.At(r.name, line, "more than %d elements, or nested more than %d deep", maxElements, maxNesting).
					WithRemedy("simplify the drawing")
			}
			at = at.add(t, line)
			r.elements = append(r.elements, at)
		case xml.EndElement:
			at, depth = at.parent, depth-1
		case xml.CharData:
			at.text = append(at.text, t...)
		case xml.ProcInst:
			if t.Target == "xml-stylesheet" {
				r.unsupported(&element{line: line}, "a style sheet in another file", "put its rules in a <style> element")
			}
		case xml.Directive:
			if !r.declareEntities(d.Entity, t, text) {
				return fileerr.At(r.name, line, "its entities unpack to more than %d MiB", maxBytes>>20)
			}
		}
	}
	if len(top.children) != 1 || top.children[0].tag != "svg" {
		return fileerr.At(r.name, 0, "not an SVG file").WithRemedy("it must hold one <svg> element")
	}
	top.children[0].parent = nil
	return nil
}

// declareEntities adds the entities of a DOCTYPE to entities. It reports whether expanding them in text
// stays within maxBytes.
func (r *reader) declareEntities(entities map[string]string, doctype, text []byte) bool {
	declarations := declaredEntity.FindAllSubmatch(doctype, 1000)
	size := 0
	for _, m := range declarations {
		value := string(m[2]) + string(m[3])
		if strings.ContainsAny(value, "<&") {
			r.unsupported(&element{line: 1}, "an entity that holds markup", "write it out in full")
		}
		entities[string(m[1])] = value
		size += len(value) * bytes.Count(text, []byte("&"+string(m[1])+";"))
	}
	return size <= maxBytes
}

func (e *element) add(start xml.StartElement, line int) *element {
	child := &element{line: line, parent: e, attrs: map[string]string{}}
	child.node = &html.Node{Type: html.ElementNode, Data: strings.ToLower(start.Name.Local)}
	if start.Name.Space == svgSpace || start.Name.Space == "" {
		child.tag = start.Name.Local
	}
	for _, a := range start.Attr {
		_, taken := child.attrs[a.Name.Local]
		if a.Name.Space == "" || a.Name.Local == "href" && !taken && (a.Name.Space == xlinkSpace || a.Name.Space == "xlink") {
			child.attrs[a.Name.Local] = strings.TrimSpace(a.Value)
			child.node.Attr = append(child.node.Attr, html.Attribute{Key: strings.ToLower(a.Name.Local), Val: a.Value})
		}
	}
	e.node.AppendChild(child.node)
	e.children = append(e.children, child)
	return child
}

// hasText reports whether the element or any descendant contains text other than white space.
func (e *element) hasText() bool {
	for _, child := range e.children {
		if child.hasText() {
			return true
		}
	}
	return len(bytes.TrimSpace(e.text)) > 0
}
