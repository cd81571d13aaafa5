package script

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/format/gltf"
)

func init() {
	defineShape(shape{
		look: content.Look{Shape: content.Model},
		fields: append([]*field{
			assetField(readModel),
			{name: "animation", get: func(_ *Scene, n *node) lua.LValue { return lua.LString(n.look.Playback.Name) }, set: chooseAnimation},
			{name: "animations", get: func(s *Scene, n *node) lua.LValue { return list(s, animationNames(n), luaString) }},
		}, surfaceFields...),
		required: []string{"asset"},
		duration: modelDuration,
		choose:   chooseAnimation,
	})
}

// readModel reads a glTF file, and checks that the files that it refers to are in the scene's folder.
func readModel(s *Scene, name string, data []byte) (gltf.Model, error) {
	model, err := gltf.ReadModel(data)
	for _, part := range model.Files {
		if _, err := fs.Stat(s.source.FS, path.Join(path.Dir(name), part)); errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) {
			return model, fmt.Errorf("it needs %q, which is not in the scene's folder: copy it there, or export one .glb file", part)
		}
	}
	return model, err
}

func animationNames(n *node) (names []string) {
	for _, animation := range n.state.(gltf.Model).Animations {
		names = append(names, animation.Name)
	}
	return names
}

func chooseAnimation(n *node, name arg) {
	chosen := name.text(maxName)
	if chosen != "" {
		name.oneOf(animationNames(n)...)
	}
	n.look.Playback.Name = chosen
}

// modelDuration returns the length of the chosen animation, or of the first if none is chosen.
func modelDuration(n *node) float64 {
	animations, name := n.state.(gltf.Model).Animations, n.look.Playback.Name
	if i := slices.IndexFunc(animations, func(a gltf.Animation) bool { return a.Name == name || name == "" }); i >= 0 {
		return animations[i].Duration
	}
	return 0
}
