// Package stream serves humanoids' motions, as api/kiseki/v1/humanoid.proto says. It keeps nothing
// for a client between calls, so any node of a cluster can answer any of them.
package stream

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"math"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
)

// maxFile is the most that a script can open, too.
const maxFile = 64 << 20

// Asset is an open file of a scene.
type Asset struct {
	io.ReadCloser
	Info fs.FileInfo
	// Joints is the joints file beside it, or empty.
	Joints []byte
}

// Opener opens an asset if the caller may have it. Its errors are gRPC's.
type Opener func(ctx context.Context, scene, name string) (Asset, error)

type service struct {
	kisekiv1.UnimplementedHumanoidServiceServer
	open  Opener
	cache cache
}

// New returns the service.
func New(open Opener) kisekiv1.HumanoidServiceServer {
	return &service{open: open, cache: cache{entries: map[key]*entry{}}}
}

// load returns what parse makes of an asset and the names in its joints file.
func (s *service) load(ctx context.Context, k key, parse func(data []byte, names map[string]string, revision uint32) (any, error)) (any, error) {
	asset, err := s.open(ctx, k.scene, k.asset)
	if err != nil {
		return nil, err
	}
	defer asset.Close()
	if asset.Info.Size() > maxFile {
		return nil, status.Errorf(codes.ResourceExhausted, "%.200q is over the limit of %d MiB for a motion or a skin", k.asset, maxFile>>20)
	}
	k.size, k.modified, k.joints = asset.Info.Size(), asset.Info.ModTime().UnixNano(), string(asset.Joints)
	// Whoever gets to run this is still inside get, with the file open.
	value, err := s.cache.get(k, func() (any, error) {
		data, err := io.ReadAll(io.LimitReader(asset, maxFile))
		var names map[string]string
		if err == nil && len(asset.Joints) > 0 {
			names, err = rig.ParseJoints(asset.Joints)
		}
		if err != nil {
			return nil, err
		}
		return parse(data, names, crc32.Update(crc32.ChecksumIEEE(asset.Joints), castagnoli, data)|1)
	})
	if err != nil {
		return nil, status.Errorf(codes.FailedPrecondition, "%v", err)
	}
	return value, nil
}

// castagnoli differs from the checksum that ends a packed file, by which all of them sum alike.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (s *service) StreamMotion(request *kisekiv1.StreamMotionRequest, out grpc.ServerStreamingServer[kisekiv1.StreamMotionResponse]) error {
	if !(math.Abs(request.GetTime()) <= 1e15) {
		return status.Error(codes.InvalidArgument, "the time must be a finite number of seconds")
	}
	value, err := s.load(out.Context(), key{scene: request.GetScene(), asset: request.GetAsset()},
		func(data []byte, names map[string]string, revision uint32) (any, error) {
			m, err := packed.Open(data, names)
			if err != nil {
				return nil, err
			}
			return newReel(m, revision)
		})
	if err != nil {
		return err
	}
	r := value.(*reel)
	if request.GetRevision() != r.header.GetHeader().GetRevision() {
		if err := errors.Join(out.Send(r.header), out.Send(r.descriptions[request.GetDeflate()])); err != nil {
			return err
		}
	}
	rate := math.Inf(1)
	if request.GetRate() > 0 {
		rate = float64(request.GetRate())
	}
	for index := range r.order(request) {
		block, err := r.block(index, rate, request.GetMute())
		if err != nil {
			return status.Errorf(codes.FailedPrecondition, "%v", err)
		}
		if err := out.Send(&kisekiv1.StreamMotionResponse{Packet: &kisekiv1.StreamMotionResponse_Block{Block: block}}); err != nil {
			return err
		}
	}
	return nil
}

func (s *service) GetSkin(ctx context.Context, request *kisekiv1.GetSkinRequest) (*kisekiv1.GetSkinResponse, error) {
	value, err := s.load(ctx, key{scene: request.GetScene(), asset: request.GetAsset(), skin: true},
		func(data []byte, names map[string]string, _ uint32) (any, error) {
			skin, err := rig.ReadSkin(data, names)
			if err != nil {
				return nil, err
			}
			return describeSkin(skin), nil
		})
	if err != nil {
		return nil, err
	}
	return value.(*kisekiv1.GetSkinResponse), nil
}
