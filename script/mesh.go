package script

import (
	"io/fs"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/content/mesh"
)

// meshClip is what a scene keeps of a packed mesh. Only clients decode its frames.
type meshClip struct{ duration float64 }

func init() {
	defineShape(shape{
		look:     content.Look{Shape: content.Mesh},
		fields:   append([]*field{meshAssetField()}, surfaceFields...),
		required: []string{"asset"},
		duration: func(n *node) float64 { return n.state.(meshClip).duration },
	})
}

// meshAssetField is assetField with a better error for a folder of frames. Users may well try one, because
// a drawing accepts a folder.
func meshAssetField() *field {
	f := assetField(readMesh)
	load := f.set
	f.set = func(n *node, a arg) {
		if info, err := fs.Stat(a.s.source.FS, a.path()); err == nil && info.IsDir() {
			a.fail("%s is a folder: make a packed mesh of its frames with mrrecord pack", a.s.path(a.path()))
		}
		load(n, a)
	}
	return f
}

func readMesh(_ *Scene, _ string, data []byte) (meshClip, error) {
	animation, err := mesh.Open(data)
	if err != nil {
		return meshClip{}, err
	}
	return meshClip{animation.Duration()}, nil
}
