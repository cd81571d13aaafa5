package gltf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
)

// Model is the table of contents of a glTF file.
type Model struct {
	Animations []Animation
	// Files are the model's buffers and images that are separate files, as paths relative to it.
	Files []string
}

// Animation is one of a model's animations. Its name can be empty.
type Animation struct {
	Name string
	// Duration is in seconds.
	Duration float64
}

// ReadModel checks that data is a whole glTF 2.0 file, and lists what it holds.
func ReadModel(data []byte) (Model, error) {
	if isCutShort(data) {
		return Model{}, errCutShort
	}
	var file struct {
		resources
		Asset      struct{ Version string }
		Accessors  []struct{ Max []float64 }
		Animations []struct {
			Name     string
			Samplers []struct{ Input int }
		}
	}
	if err := decode(bytes.NewReader(data), &file); err != nil || !strings.HasPrefix(file.Asset.Version, "2.") {
		return Model{}, errors.New("not a glTF 2.0 model: export it as .glb or .gltf")
	}
	model := Model{Files: file.paths()}
	for _, a := range file.Animations {
		animation := Animation{Name: a.Name}
		for _, sampler := range a.Samplers {
			// glTF requires the accessor of a sampler's times to state their maximum.
			if sampler.Input < 0 || sampler.Input >= len(file.Accessors) || len(file.Accessors[sampler.Input].Max) != 1 {
				return Model{}, fmt.Errorf("the animation %q does not state its length: export the model again", a.Name)
			}
			animation.Duration = max(animation.Duration, file.Accessors[sampler.Input].Max[0])
		}
		model.Animations = append(model.Animations, animation)
	}
	return model, nil
}

// ReadFiles returns [Model.Files] alone, and checks nothing else about the model.
func ReadFiles(file io.Reader) ([]string, error) {
	var listed resources
	if err := decode(file, &listed); err != nil {
		return nil, err
	}
	return listed.paths(), nil
}

// resources are the parts of a model that a URI can place in another file.
type resources struct{ Buffers, Images []struct{ URI string } }

func (r resources) paths() (paths []string) {
	for _, resource := range slices.Concat(r.Buffers, r.Images) {
		if resource.URI == "" || strings.HasPrefix(resource.URI, "data:") {
			continue
		}
		// Some exporters write a Windows path, which browsers read with forward slashes.
		path := strings.ReplaceAll(resource.URI, `\`, "/")
		if unescaped, err := url.PathUnescape(path); err == nil {
			path = unescaped
		}
		paths = append(paths, path)
	}
	return paths
}
