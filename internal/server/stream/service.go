// Package stream serves humanoid motions and skins, as api/kiseki/v1/humanoid.proto specifies. It keeps no
// state for a client between calls, so any node of a cluster can answer any call.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [New], and then the method StreamMotion.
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

// maxFile is the size limit of a motion or a skin. It equals the limit on a file that a script opens.
const maxFile = 64 << 20

// Asset is an open file of a scene.
type Asset struct {
	io.ReadCloser
	Info fs.FileInfo
	// Joints is the content of the asset's joints file, or empty if it has none.
	Joints []byte
}

// Opener opens an asset, if the caller is allowed to read it. It returns gRPC status errors.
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

// load opens an asset and returns the cached result of parse for it. parse gets the file's content, the
// names from its joints file, and a checksum of both that is never zero.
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
	// Concurrent calls share the first caller's function. Its asset stays open for as long as the function
	// can run, because that caller does not return from get before then.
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

// castagnoli is the polynomial for revisions. A packed file ends with its own IEEE CRC, so the IEEE CRC of
// the whole file is the same for every packed file.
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
			return newCachedMotion(m, revision)
		})
	if err != nil {
		return err
	}
	cached := value.(*cachedMotion)
	if request.GetRevision() != cached.header.GetHeader().GetRevision() {
		if err := errors.Join(out.Send(cached.header), out.Send(cached.descriptions[request.GetDeflate()])); err != nil {
			return err
		}
	}
	rate := math.Inf(1)
	if request.GetRate() > 0 {
		rate = float64(request.GetRate())
	}
	for index := range cached.order(request) {
		block, err := cached.block(index, rate, request.GetMute())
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
