package camerafile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// parseTree reads any of the syntaxes into a tree of YAML's nodes.
func parseTree(text []byte) (*yaml.Node, error) {
	text = lineEnd.ReplaceAll(text, []byte("\n"))
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")):
		return parseXML(bytes.TrimSpace(text))
	case colmapCamera.Match(text):
		return parseCOLMAP(text)
	case pythonMatrix.Match(text):
		return parsePython(text), nil
	}
	// JSON is a subset of YAML, but for the pairs of escapes with which it writes an emoji in a name.
	text = surrogate.ReplaceAll(text, []byte(`\ufffd`))
	var document yaml.Node
	if err := yaml.Unmarshal(ValidYAML(text), &document); err != nil {
		return nil, fmt.Errorf("it is not a camera file in YAML, JSON or XML: %w", err)
	}
	if len(document.Content) == 0 {
		return &document, nil
	}
	return document.Content[0], nil
}

var (
	lineEnd         = regexp.MustCompile(`\r\n?`)
	surrogate       = regexp.MustCompile(`(?i)\\ud[89a-f][\da-f]{2}`)
	openCVDirective = regexp.MustCompile(`%YAML[: ]1\.\d`)
	keyWithoutSpace = regexp.MustCompile(`(?m)([{,]\s*[A-Za-z_]+:)|^( *[A-Za-z_][\w.]*:)([-\d.\["])`)
)

// ValidYAML repairs what OpenCV writes or reads but YAML forbids: the first line "%YAML:1.0", keys with no
// space after the colon as in "{ id:0 }", and tabs.
func ValidYAML(text []byte) []byte {
	text = bytes.ReplaceAll(openCVDirective.ReplaceAll(text, nil), []byte("\t"), []byte("  "))
	return keyWithoutSpace.ReplaceAll(text, []byte("$1$2 $3"))
}

// list returns a node that holds some words.
func list(words ...string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode}
	for _, word := range words {
		node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: strings.Trim(word, `"'`)})
	}
	return node
}

// set makes a node a mapping, and gives it a field that stands on a line of the file.
func set(mapping *yaml.Node, line int, name string, value *yaml.Node) {
	mapping.Kind, mapping.Content = yaml.MappingNode, append(mapping.Content, &yaml.Node{Value: name, Line: line}, value)
}

// parseXML reads the XML of OpenCV's FileStorage. The text is already UTF-8, whatever its declaration says.
func parseXML(text []byte) (*yaml.Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var root element
	if err := decoder.Decode(&root); err != nil {
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, fileerr.OnLine(syntax.Line, err)
		}
		return nil, err
	}
	return root.node(), nil
}

// element is an element of XML, with the line on which it starts.
type element struct {
	name    string
	line    int
	content struct {
		Text     string    `xml:",chardata"`
		Children []element `xml:",any"`
	}
}

func (e *element) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) error {
	e.name = start.Name.Local
	e.line, _ = decoder.InputPos()
	return decoder.DecodeElement(&e.content, &start)
}

func (e *element) node() *yaml.Node {
	if len(e.content.Children) == 0 {
		return list(strings.Fields(e.content.Text)...)
	}
	mapping := &yaml.Node{}
	for _, child := range e.content.Children {
		set(mapping, child.line, child.name, child.node())
	}
	return mapping
}

var (
	pythonMatrix     = regexp.MustCompile(`(?m)^\s*(K|mtx|camera_matrix)\s*=`)
	pythonAssignment = regexp.MustCompile(`^\s*(\w+)\s*[=:](.*)`)
	pythonWrapping   = regexp.MustCompile(`dtype\s*=\s*[\w.'"]+|[\w.]+\(|[][(),]`)
)

// parsePython reads assignments of numbers and NumPy arrays, such as the DIM, K and D that tutorials on
// OpenCV's fisheye module print. Other lines are ignored.
func parsePython(text []byte) *yaml.Node {
	mapping, value, depth := &yaml.Node{}, list(), 0
	for i, line := range strings.Split(string(text), "\n") {
		if match := pythonAssignment.FindStringSubmatch(line); depth <= 0 && match != nil {
			value, line, depth = list(), match[2], 0
			set(mapping, i+1, match[1], value)
		} else if depth <= 0 {
			continue
		}
		line, _, _ = strings.Cut(line, "#")
		depth += strings.Count(line, "(") + strings.Count(line, "[") - strings.Count(line, ")") - strings.Count(line, "]")
		value.Content = append(value.Content, list(strings.Fields(pythonWrapping.ReplaceAllString(line, " "))...))
	}
	return mapping
}

// colmapCamera matches a line of COLMAP's cameras.txt: an id, a model, a width, a height and the parameters.
var colmapCamera = regexp.MustCompile(`(?m)^[ \t]*\d+[ \t]+[A-Z][A-Z_]+[ \t]+\d+[ \t]+\d+[ \t]`)

// colmapParameters names the parameters of each of COLMAP's models that can be represented. The focal lengths
// have nerfstudio's names, as both tools count pixels in the same way.
var colmapParameters = map[string]string{
	"SIMPLE_PINHOLE":        "fl_x cx cy",
	"PINHOLE":               "fl_x fl_y cx cy",
	"SIMPLE_RADIAL":         "fl_x cx cy k1",
	"RADIAL":                "fl_x cx cy k1 k2",
	"OPENCV":                "fl_x fl_y cx cy k1 k2 p1 p2",
	"FULL_OPENCV":           "fl_x fl_y cx cy k1 k2 p1 p2 k3 k4 k5 k6",
	"SIMPLE_RADIAL_FISHEYE": "fl_x cx cy k1",
	"RADIAL_FISHEYE":        "fl_x cx cy k1 k2",
	"OPENCV_FISHEYE":        "fl_x fl_y cx cy k1 k2 k3 k4",
}

func parseCOLMAP(text []byte) (*yaml.Node, error) {
	mapping := &yaml.Node{}
	var first []string
	for i, line := range strings.Split(string(text), "\n") {
		if !colmapCamera.MatchString(line) {
			continue
		}
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)[1:]
		parameters, known := colmapParameters[words[0]]
		names := strings.Fields("distortion_model w h " + parameters)
		switch {
		case !known:
			return nil, unsupported("camera model", words[0])
		case len(words) != len(names):
			return nil, fileerr.At("", i+1, "the model %s has %d parameters, and not %d", words[0], len(names)-3, len(words)-3)
		case first != nil && !slices.Equal(first, words):
			return nil, fileerr.At("", i+1, "it describes a second camera").WithRemedy("keep one camera's line")
		case first != nil:
			continue
		}
		first = words
		for j, name := range names {
			set(mapping, i+1, name, list(words[j]))
		}
	}
	return mapping, nil
}
