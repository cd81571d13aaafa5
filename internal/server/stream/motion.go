package stream

import (
	"bytes"
	"compress/zlib"
	"errors"
	"math"
	"sync"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
)

// reel is a motion that is being served. Each quality of a block is made once, when the first
// client needs it, so a long BVH file starts as soon as it has been read.
type reel struct {
	*packed.Motion
	header *kisekiv1.StreamMotionResponse
	// descriptions holds the plain form and, under true, the deflated one.
	descriptions map[bool]*kisekiv1.StreamMotionResponse
	made         sync.Map // from part to func() ([]byte, error)
}

type part struct {
	block, quality int
	audio          bool
}

func newReel(m *packed.Motion, revision uint32) (*reel, error) {
	header, description := describe(m, revision)
	plain, err := proto.Marshal(description)
	var deflated bytes.Buffer
	w := zlib.NewWriter(&deflated)
	_, written := w.Write(plain)
	err = errors.Join(err, written, w.Close())
	return &reel{
		Motion: m,
		header: &kisekiv1.StreamMotionResponse{Packet: &kisekiv1.StreamMotionResponse_Header{Header: header}},
		descriptions: map[bool]*kisekiv1.StreamMotionResponse{
			false: {Packet: &kisekiv1.StreamMotionResponse_Description{Description: description}},
			true:  {Packet: &kisekiv1.StreamMotionResponse_DeflatedDescription{DeflatedDescription: deflated.Bytes()}},
		},
	}, err
}

func (r *reel) get(p part) ([]byte, error) {
	once, _ := r.made.LoadOrStore(p, sync.OnceValues(func() ([]byte, error) {
		if p.audio {
			return r.Sound(p.block, p.quality), nil
		}
		return r.Body(p.block, p.quality)
	}))
	return once.(func() ([]byte, error))()
}

// block returns the best that fits into rate bytes a second. Motion comes first, and sound gets
// what is left, so it is sound that goes when the link narrows.
func (r *reel) block(index int, rate float64, mute bool) (*kisekiv1.MotionBlock, error) {
	first, count := r.Span(index)
	block := &kisekiv1.MotionBlock{
		Time: float64(first) * r.FrameTime, FirstFrame: uint32(first), Frames: uint32(count), Props: r.PropData(index),
	}
	// A block that was cut short is as costly to start as any other, and rare.
	room := rate * max(float64(count)*r.FrameTime, 0.5)
	for _, prop := range block.Props {
		room -= float64(len(prop))
	}
	for quality := range packed.Extras {
		body, err := r.get(part{index, quality, false})
		if err != nil {
			return nil, err
		}
		block.Quality, block.Body = uint32(quality), body
		if float64(len(body)) <= room {
			break
		}
	}
	room -= float64(len(block.Body))
	for quality := range sound.Qualities {
		if mute || r.SampleRate == 0 || room <= 0 {
			break
		}
		if audio, err := r.get(part{index, quality, true}); err == nil && float64(len(audio)) <= room {
			block.Audio = audio
			break
		}
	}
	return block, nil
}

// order yields the indices of the blocks that a request asks for.
func (r *reel) order(request *kisekiv1.StreamMotionRequest) func(func(int) bool) {
	return func(yield func(int) bool) {
		time, step := request.GetTime(), 1
		if request.GetLoop() {
			time -= math.Floor(time/r.Duration()) * r.Duration()
		}
		if request.GetReverse() {
			step = -1
		}
		first := r.BlockOf(int(r.FrameAt(0)))
		shown := r.Blocks() - first
		count := int(min(request.GetBlocks()-1, uint32(shown-1))) + 1 // zero wraps round to all
		for at := r.BlockOf(int(r.FrameAt(time))) - first; count > 0; at, count = at+step, count-1 {
			if request.GetLoop() {
				at = (at + shown) % shown
			}
			if at < 0 || at >= shown || !yield(first+at) {
				return
			}
		}
	}
}
