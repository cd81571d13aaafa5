package script

import (
	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/format/audio"
)

func init() {
	defineShape(shape{
		look: content.Look{Shape: content.Sound},
		fields: []*field{
			assetField(func(_ *Scene, _ string, data []byte) (float64, error) { return audio.Duration(data) }),
			numberField("volume", 10, func(n *node) *float64 { return &n.look.Intensity }),
		},
		required: []string{"asset"},
		duration: func(n *node) float64 { return n.state.(float64) },
	})
}
