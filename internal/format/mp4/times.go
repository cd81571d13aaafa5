package mp4

import (
	"io"
	"math"
	"math/bits"
	"slices"
)

// maxFrames keeps one damaged count from filling the memory.
const maxFrames = 1 << 23

// times returns when a track's frames are shown, in seconds from the first, and how many the movie's own
// index lists.
func times(file io.ReaderAt, movie, track []byte) (shown []float64, listed int) {
	scale := timeScale(box(track, "mdia", "mdhd"))
	if scale == 0 {
		return nil, 0
	}
	var frames timeline
	frames.addTable(box(track, "mdia", "minf", "stbl"))
	listed = len(frames.ticks)
	frames.addFragments(file, movie, track)
	slices.Sort(frames.ticks)
	edits := readEdits(box(track, "edts", "elst"), scale/timeScale(box(movie, "mvhd")))
	// A fragmented file's edits were written before its length was known. Decoders show all of its frames.
	if len(edits) == 0 || len(frames.ticks) > listed {
		edits = []edit{{start: math.MinInt64, end: math.MaxInt64}}
	}
	for _, e := range edits {
		first, _ := slices.BinarySearch(frames.ticks, e.start)
		end, _ := slices.BinarySearch(frames.ticks, max(e.start, e.end))
		for _, at := range frames.ticks[first:min(end, first+maxFrames-len(shown))] {
			shown = append(shown, float64(at+e.shift)/scale)
		}
	}
	for i := len(shown) - 1; i >= 0; i-- {
		shown[i] -= shown[0]
	}
	return shown, listed
}

// timeline collects the times of a track's frames, in the order in which they are decoded.
type timeline struct {
	ticks []int64
	clock int64 // when the next frame is decoded
}

// add adds a frame that is shown offset ticks after it is decoded.
func (t *timeline) add(duration, offset uint32) {
	t.ticks = append(t.ticks, t.clock+int64(int32(offset)))
	t.clock += int64(int32(duration))
}

// addTable adds the frames that the movie's own index lists.
func (t *timeline) addTable(table []byte) {
	// The table of sample sizes also counts the frames. That count limits the other tables, so that one
	// damaged entry in them cannot produce millions of frames.
	frames := int(min(max(word(box(table, "stsz"), 2), word(box(table, "stz2"), 2)), maxFrames))
	offsets := runs(box(table, "ctts"), frames)
	for i, duration := range runs(box(table, "stts"), frames) {
		var offset uint32
		if i < len(offsets) {
			offset = offsets[i]
		}
		t.add(duration, offset)
	}
}

// runs unpacks a table of counts and values, up to a limit.
func runs(table []byte, limit int) (values []uint32) {
	for i := 2; 4*i+8 <= len(table); i += 2 {
		for range min(word(table, i), uint32(limit-len(values))) {
			values = append(values, word(table, i+1))
		}
	}
	return values
}

// addFragments adds the frames of a fragmented file. A recorder writes one a piece at a time, each piece
// with an index of its own, so that a crash loses little.
func (t *timeline) addFragments(file io.ReaderAt, movie, track []byte) {
	trackHeader := box(track, "tkhd")
	id := word(trackHeader, 3+2*version(trackHeader))
	var usualDuration uint32
	for _, defaults := range boxes(box(movie, "mvex"), "trex") {
		if word(defaults, 1) == id {
			usualDuration = word(defaults, 3)
		}
	}
	for fragment := range topBoxes(file, "moof") {
		for _, part := range boxes(fragment, "traf") {
			if word(box(part, "tfhd"), 1) == id {
				t.addFragment(part, usualDuration)
			}
		}
	}
}

// addFragment adds one track's part of a fragment. Each box's flags say which of its fields are present.
func (t *timeline) addFragment(part []byte, duration uint32) {
	const hasBase, hasDescription, hasUsualDuration = 0x1, 0x2, 0x8
	header := box(part, "tfhd")
	if flags := word(header, 0); flags&hasUsualDuration != 0 {
		duration = word(header, 2+2*bits.OnesCount32(flags&hasBase)+bits.OnesCount32(flags&hasDescription))
	}
	if start := box(part, "tfdt"); start != nil {
		t.clock = number(start, 1, version(start))
	}
	const runFields, frameFields, hasDuration, hasOffset = 0x5, 0xf00, 0x100, 0x800
	for _, run := range boxes(part, "trun") {
		flags := word(run, 0)
		at, stride := 2+bits.OnesCount32(flags&runFields), bits.OnesCount32(flags&frameFields)
		for left := word(run, 1); left > 0 && 4*(at+stride) <= len(run) && len(t.ticks) < maxFrames; left, at = left-1, at+stride {
			own, offset := duration, uint32(0)
			if flags&hasDuration != 0 {
				own = word(run, at)
			}
			if flags&hasOffset != 0 {
				offset = word(run, at+stride-1)
			}
			t.add(own, offset)
		}
	}
}

// edit is a stretch of a track that is shown, shift ticks later than the track has it. An editor trims a
// video by listing such stretches, and keeps the other frames in the file.
type edit struct{ start, end, shift int64 }

// readEdits reads an edit list. It counts lengths in the movie's ticks, each of which is so many of the track's.
func readEdits(list []byte, movieTick float64) (edits []edit) {
	v := version(list)
	var clock int64
	for i := 2; 4*(i+3+2*v) <= len(list); i += 3 + 2*v {
		length, start := int64(math.Round(float64(number(list, i, v))*movieTick)), number(list, i+1+v, v)
		if pause := int32(word(list, i+1+v)) < 0; !pause {
			edits = append(edits, edit{start, start + length, clock - start})
		}
		clock += length
	}
	if len(edits) == 1 && edits[0].start == edits[0].end { // its length was left open
		edits[0].end = math.MaxInt64
	}
	return edits
}
