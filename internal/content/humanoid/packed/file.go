package packed

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

// A packed file starts with Magic, followed by the version as one byte.
const (
	Magic   = "KHUM"
	version = 1
)

const (
	maxHeader = 1 << 20
	// maxSoundSeconds limits the duration of a motion that has sound.
	maxSoundSeconds = 3 * 3600
	// maxBlockSeconds limits the duration of a block. It allows one frame at the lowest frame rate.
	maxBlockSeconds = bvh.MaxFrameTime
)

var errDamaged = errors.New("the packed motion is damaged or cut short: pack it again")

// dictionary is the preset DEFLATE dictionary for the header, and holds common joint names. It is part of
// the format, so it must not change.
var dictionary = []byte("mixamorig:HeadTop_EndHipsLHipJointRHipJointLowerBackSpine1Spine2Neck1LThumbRThumb" +
	"RightUpLegRightLegRightFootRightToeBaseRightShoulderRightArmRightForeArmRightFingerBaseRightHandIndex1" +
	"LeftUpLegLeftLegLeftFootLeftToeBaseLeftShoulderLeftArmLeftForeArmLeftFingerBaseLeftHandIndex1" +
	"Thumb1Middle1Ring1Pinky1")

// Pack returns the packed file of a motion that came from BVH, with the given tracks and sound.
func (m *Motion) Pack(tracks []Track, clip wav.Clip) ([]byte, error) {
	whole := *m
	whole.SampleRate = clip.Rate
	for _, track := range tracks {
		whole.Props = append(whole.Props, track.Prop)
	}
	if len(tracks) > maxProps {
		return nil, fmt.Errorf("there are %d cameras and lights, and the limit is %d", len(tracks), maxProps)
	}
	if clip.Rate > 0 && m.Duration() > maxSoundSeconds {
		return nil, errors.New("a motion with sound can last three hours at most: split it")
	}
	var header bytes.Buffer
	// NewWriterDict fails only for an invalid level.
	deflate, _ := flate.NewWriterDict(&header, flate.BestCompression, dictionary)
	_, writeErr := deflate.Write(whole.marshal())
	closeErr := deflate.Close()
	if err := errors.Join(writeErr, closeErr); err != nil {
		return nil, err
	}
	w := writer(append([]byte(Magic), version))
	w.bytes(header.Bytes())
	for block := range m.Blocks() {
		first, count := m.Span(block)
		body, err := m.Body(block, 0)
		if err != nil {
			return nil, err
		}
		w.count(count)
		w.bytes(body)
		for _, track := range tracks {
			data, err := track.encode(first, count, m.FrameTime)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", track.Name, err)
			}
			w.bytes(data)
		}
		if clip.Rate > 0 {
			w.bytes(sound.Analyse(clip, whole.SoundSpan(block)).Encode(clip.Rate, sound.Qualities[0]))
		}
	}
	return binary.LittleEndian.AppendUint32(w, crc32.ChecksumIEEE(w)), nil
}

// Read opens a packed file. The Motion refers to data, which must not change afterwards.
func Read(data []byte) (*Motion, error) {
	rest, ok := bytes.CutPrefix(data, []byte(Magic))
	switch end := len(data) - 4; {
	case !ok:
		return nil, errors.New("not a packed motion: give a file that mrrecord pack made from BVH")
	case len(rest) > 0 && rest[0] > version:
		return nil, fmt.Errorf("the packed motion has version %d, and this Kiseki reads up to %d: upgrade it", rest[0], version)
	case len(rest) < 5 || rest[0] == 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, errDamaged
	}
	r := &reader{rest: rest[1 : len(rest)-4]}
	plain, err := io.ReadAll(io.LimitReader(flate.NewReaderDict(bytes.NewReader(r.bytes(maxHeader)), dictionary), maxHeader))
	var h Header
	if err != nil || !h.unmarshal(plain) {
		return nil, errDamaged
	}
	m := newMotion(h)
	m.starts = []int{0}
	for len(r.rest) > 0 && !r.failed {
		count := r.count(min(maxBlockFrames, int(maxBlockSeconds/h.FrameTime)))
		block := Block{Body: r.bytes(len(data))}
		for range h.Props {
			block.Props = append(block.Props, r.bytes(len(data)))
		}
		if h.SampleRate > 0 {
			block.Sound = r.bytes(len(data))
		}
		m.blocks, m.starts = append(m.blocks, block), append(m.starts, m.Frames()+count)
		r.check(count > 0)
		if m.Frames()*len(h.Joints) > bvh.MaxPoses || h.SampleRate > 0 && m.Duration() > maxSoundSeconds {
			return nil, errors.New("the packed motion claims to be longer than any that can be packed")
		}
	}
	if r.failed || m.Blocks() == 0 {
		return nil, errDamaged
	}
	return m, nil
}

// BVH returns the motion as a BVH file.
func (m *Motion) BVH() []byte {
	w := bvh.NewWriter(m.Hierarchy, m.Frames(), m.Scale)
	for block := range m.Blocks() {
		for _, frame := range m.Decode(block) {
			w.Add(frame)
		}
	}
	return w.Bytes()
}
