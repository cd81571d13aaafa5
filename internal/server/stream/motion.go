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

// cachedMotion is a motion that is being served. Each block is encoded at each quality only once, when a
// client first needs it, so a long BVH file can start playing as soon as it is parsed.
type cachedMotion struct {
	*packed.Motion
	header *kisekiv1.StreamMotionResponse
	// descriptions holds the plain description under false, and the deflated one under true.
	descriptions map[bool]*kisekiv1.StreamMotionResponse
	encoded      sync.Map // from blockKey to func() ([]byte, error)
}

// blockKey identifies the motion or the audio of one block, at one quality.
type blockKey struct {
	block, quality int
	audio          bool
}

func newCachedMotion(m *packed.Motion, revision uint32) (*cachedMotion, error) {
	header, description := describe(m, revision)
	plain, err := proto.Marshal(description)
	var deflated bytes.Buffer
	w := zlib.NewWriter(&deflated)
	_, written := w.Write(plain)
	err = errors.Join(err, written, w.Close())
	return &cachedMotion{
		Motion: m,
		header: &kisekiv1.StreamMotionResponse{Packet: &kisekiv1.StreamMotionResponse_Header{Header: header}},
		descriptions: map[bool]*kisekiv1.StreamMotionResponse{
			false: {Packet: &kisekiv1.StreamMotionResponse_Description{Description: description}},
			true:  {Packet: &kisekiv1.StreamMotionResponse_DeflatedDescription{DeflatedDescription: deflated.Bytes()}},
		},
	}, err
}

// encode returns the bytes for a key, and encodes them at the first call.
func (c *cachedMotion) encode(k blockKey) ([]byte, error) {
	once, _ := c.encoded.LoadOrStore(k, sync.OnceValues(func() ([]byte, error) {
		if k.audio {
			return c.Sound(k.block, k.quality), nil
		}
		return c.Body(k.block, k.quality)
	}))
	return once.(func() ([]byte, error))()
}

// block returns a block at the best quality that fits into rate bytes a second. Motion has priority and
// sound gets the rest, so sound is the first to degrade on a slow link.
func (c *cachedMotion) block(index int, rate float64, mute bool) (*kisekiv1.MotionBlock, error) {
	first, count := c.Span(index)
	block := &kisekiv1.MotionBlock{
		Time: float64(first) * c.FrameTime, FirstFrame: uint32(first), Frames: uint32(count), Props: c.PropData(index),
	}
	// A short block gets the budget of half a second. It has the same fixed overhead as a full block, and
	// is too rare to affect the rate.
	room := rate * max(float64(count)*c.FrameTime, 0.5)
	for _, prop := range block.Props {
		room -= float64(len(prop))
	}
	for quality := range packed.ExtraTolerances {
		body, err := c.encode(blockKey{index, quality, false})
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
		if mute || c.SampleRate == 0 || room <= 0 {
			break
		}
		if audio, err := c.encode(blockKey{index, quality, true}); err == nil && float64(len(audio)) <= room {
			block.Audio = audio
			break
		}
	}
	return block, nil
}

// order yields the indices of the blocks that a request asks for, in the order of play.
func (c *cachedMotion) order(request *kisekiv1.StreamMotionRequest) func(func(int) bool) {
	return func(yield func(int) bool) {
		time, step := request.GetTime(), 1
		if request.GetLoop() {
			time -= math.Floor(time/c.Duration()) * c.Duration()
		}
		if request.GetReverse() {
			step = -1
		}
		first := c.BlockOf(int(c.FrameAt(0)))
		shown := c.Blocks() - first
		count := int(min(request.GetBlocks()-1, uint32(shown-1))) + 1 // zero means all: the unsigned 0-1 wraps round
		for at := c.BlockOf(int(c.FrameAt(time))) - first; count > 0; at, count = at+step, count-1 {
			if request.GetLoop() {
				at = (at + shown) % shown
			}
			if at < 0 || at >= shown || !yield(first+at) {
				return
			}
		}
	}
}
