package mrserver

import (
	"context"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/server/stream"
)

// openHumanoid opens a motion or a skin, with the joints file that goes with it.
func (s *Server) openHumanoid(ctx context.Context, scene, name string) (stream.Asset, error) {
	sc, _, err := s.authorize(ctx, scene, access.Watch)
	if err != nil {
		return stream.Asset{}, err
	}
	asset, err := s.openAsset(ctx, scene, name)
	if err != nil {
		return stream.Asset{}, err
	}
	return stream.Asset{ReadCloser: asset, Info: asset.Info, Joints: sc.assets.Peek(rig.JointsFile(name))}, nil
}
