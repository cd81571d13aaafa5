package tracker

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// fieldSet is a camera file reduced to what YAML, XML and JSON have in common: names, each with a flat list
// of values. Tools spell the names differently, so case, underscores, hyphens and spaces are ignored.
type fieldSet map[string][]string

func fieldKey(name string) string {
	return strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(name))
}

// word returns a field's values as one string, or "" if it is absent.
func (f fieldSet) word(name string) string { return strings.Join(f[fieldKey(name)], " ") }

// numbers returns the values of the first of the names that is present.
func (f fieldSet) numbers(names ...string) ([]float64, error) {
	for _, name := range names {
		var numbers []float64
		for _, word := range f[fieldKey(name)] {
			x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, fmt.Errorf("%s holds %q, which is not a number", name, word)
			}
			numbers = append(numbers, x)
		}
		if numbers != nil {
			return numbers, nil
		}
	}
	return nil, nil
}

// each returns one number for each name, with zero for a name that is absent. It returns nil if all are
// absent.
func (f fieldSet) each(names ...string) ([]float64, error) {
	values, present := make([]float64, len(names)), false
	for i, name := range names {
		numbers, err := f.numbers(name)
		if err != nil {
			return nil, err
		} else if len(numbers) > 1 {
			return nil, fmt.Errorf("%s holds %d numbers, where one belongs", name, len(numbers))
		}
		if len(numbers) == 1 {
			values[i], present = numbers[0], true
		}
	}
	if !present {
		return nil, nil
	}
	return values, nil
}

func parseFields(text []byte) (fieldSet, error) {
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
		return xmlFields(bytes.TrimSpace(text))
	}
	return yamlFields(text)
}

var (
	openCVDirective = regexp.MustCompile(`%YAML[: ]1\.\d`)
	cameraPrefix    = regexp.MustCompile(`^Camera\d?\.`)
	cameraGroup     = regexp.MustCompile(`^(cam(era)?\d*|calibration|intrinsics?|dist(ortion)?(co\w*)?)$`)
	keyWithoutSpace = regexp.MustCompile(`([{,]\s*[A-Za-z_]+:)`)
)

// validYAML repairs what OpenCV writes but YAML forbids: the first line "%YAML:1.0", keys with no space
// after the colon as in "{ id:0 }", and tabs.
func validYAML(text []byte) []byte {
	text = keyWithoutSpace.ReplaceAll(openCVDirective.ReplaceAll(text, nil), []byte("$1 "))
	return bytes.ReplaceAll(text, []byte("\t"), []byte("  "))
}

// yamlFields reads YAML, and so also JSON, which is a subset of it.
func yamlFields(text []byte) (fieldSet, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(validYAML(text), &document); err != nil {
		return nil, fmt.Errorf("it is not a camera file in YAML, JSON or XML: %w", err)
	}
	fields := fieldSet{}
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		return fields, nil
	}
	return fields, fields.add(document.Content[0])
}

// add copies a mapping's fields into the set, with those of nested groups such as Kalibr's cam0. A name
// that comes twice is an error, as it means that the file describes two cameras.
func (f fieldSet) add(mapping *yaml.Node) error {
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, value := pair[0], pair[1]
		key, values := fieldKey(cameraPrefix.ReplaceAllString(name.Value, "")), yamlValues(value)
		if value.Kind == yaml.MappingNode && values == nil && cameraGroup.MatchString(key) {
			if err := f.add(value); err != nil {
				return err
			}
			continue
		}
		if value.Kind == yaml.MappingNode && values == nil && unreadDistortion.MatchString(key) {
			return fileerr.At("", name.Line, "write %s as distortion_coefficients: [k1, k2, p1, p2, k3]", name.Value)
		}
		if _, repeated := f[key]; repeated {
			cause := fmt.Errorf("line %d gives %s a second time", name.Line, name.Value)
			return fileerr.OnLine(name.Line, cause).WithRemedy("keep one camera's, once")
		}
		f[key] = values
	}
	return nil
}

// yamlValues flattens nested lists. For a matrix with the fields rows, cols and data, it returns the data.
func yamlValues(node *yaml.Node) (values []string) {
	if node.Kind == yaml.ScalarNode && node.ShortTag() != "!!null" {
		return []string{node.Value}
	}
	for i, child := range node.Content {
		// Keep a null, because dropping it would shift the later values to the wrong places.
		if node.Kind == yaml.SequenceNode && child.ShortTag() == "!!null" {
			values = append(values, "null")
		} else if node.Kind == yaml.SequenceNode || i%2 == 1 && fieldKey(node.Content[i-1].Value) == "data" {
			values = append(values, yamlValues(child)...)
		}
	}
	return values
}

// xmlFields reads the XML of OpenCV's FileStorage. The text is already UTF-8, whatever its declaration
// says.
func xmlFields(text []byte) (fieldSet, error) {
	var storage struct {
		Fields []struct {
			XMLName xml.Name
			Text    string `xml:",chardata"`
			Data    string `xml:"data"`
		} `xml:",any"`
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if err := decoder.Decode(&storage); err != nil {
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, fileerr.OnLine(syntax.Line, err)
		}
		return nil, err
	}
	fields := fieldSet{}
	for _, field := range storage.Fields {
		fields[fieldKey(field.XMLName.Local)] = strings.Fields(field.Text + " " + field.Data)
	}
	return fields, nil
}
