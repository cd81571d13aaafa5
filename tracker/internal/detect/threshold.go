package detect

import (
	"github.com/kiseki-mr/kiseki/tracker/internal/word"
)

// The loops over all pixels treat a uint64 as four lanes of 16 bits, and so work on four numbers at once
// (SIMD within a register). That needs no assembly, and works in WebAssembly too.
const (
	eachLane = 0x0001_0001_0001_0001
	lowBytes = 0xff * eachLane
	topBits  = 0x8000 * eachLane
)

// lastEight returns the pixels after a row's last whole group of eight, filled up with copies of the last.
func lastEight(row []byte) (pixels uint64) {
	for i := range 8 {
		pixels |= uint64(row[min(len(row)&^7+i, len(row)-1)]) << (8 * i)
	}
	return pixels
}

// blockMeans averages eight pixels of two rows in blocks of 2x2, and returns one mean in each lane.
func blockMeans(upper, lower uint64) uint64 {
	return (upper&lowBytes + upper>>8&lowBytes + lower&lowBytes + lower>>8&lowBytes + 2*eachLane) >> 2 & lowBytes
}

// mask has a bit for each pixel. A row is a whole number of 64-bit words, and ends with a clear bit. There
// is an empty row above the first and below the last.
type mask struct {
	bits           []byte
	height, stride int
}

func (m *mask) row(y int) []byte { return m.bits[(y+1)*m.stride:][:m.stride] }

// thresholder marks the pixels that are darker than the mean of a window of 10x10 pixels round them. The four
// pixels of a 2x2 block share one window, which makes the means four times cheaper.
type thresholder struct {
	picture *picture
	// across has, for each block, the sum of the means of the five blocks beside each other that it is the
	// middle of. There are four to a word, and words is the length of a row.
	across []uint64
	words  int
	// windows is one row of sums over whole windows.
	windows []uint64
	mask    mask
}

// load prepares to threshold a picture.
func (t *thresholder) load(p *picture) {
	t.picture, t.words = p, p.width/8+1
	t.across = resized(t.across, t.words*((p.height+1)/2))
	for y := 0; y < p.height; y += 2 {
		upper, lower, out := p.row(y), p.row(min(y+1, p.height-1)), t.row(y/2)
		here := blockMeans(word.Eight(upper, 0), word.Eight(lower, 0))
		before := here & 0xffff * eachLane
		for i := range len(out) - 2 {
			after := blockMeans(word.Eight(upper, 8*i+8), word.Eight(lower, 8*i+8))
			out[i], before, here = sumOfFive(before, here, after), here, after
		}
		last := blockMeans(lastEight(upper), lastEight(lower))
		out[len(out)-2], out[len(out)-1] = sumOfFive(before, here, last), sumOfFive(here, last, last>>48*eachLane)
	}
}

// sumOfFive adds the two lanes on either side to each lane of the middle one of three words.
func sumOfFive(before, here, after uint64) uint64 {
	return here + (here<<16 | before>>48) + (here>>16 | after<<48) + (here<<32 | before>>32) + (here>>32 | after<<32)
}

// row returns a row of across. Beyond the picture it repeats the first or the last.
func (t *thresholder) row(y int) []uint64 {
	return t.across[min(max(y, 0), (t.picture.height-1)/2)*t.words:][:t.words]
}

// dark returns the pixels that are at least depth grey levels below a share of their window's mean. The share
// is tenths × 25/256, and tenths is at most 10. The next call overwrites the mask.
func (t *thresholder) dark(tenths, depth uint64) *mask {
	p, m := t.picture, &t.mask
	m.height, m.stride = p.height, (t.words+7)&^7
	m.bits, t.windows = resized(m.bits, m.stride*(m.height+2)), resized(t.windows, t.words)
	clear(m.bits)
	clear(t.windows)
	for y := -3; y < 2; y++ {
		for i, sums := range t.row(y) {
			t.windows[i] += sums
		}
	}
	for y := 0; y < p.height; y += 2 {
		t.darkRows(y, min(y+1, p.height-1), tenths, topBits-depth*eachLane)
	}
	return m
}

// darkRows moves the windows down by one row of blocks, and thresholds the two rows of pixels in it.
func (t *thresholder) darkRows(y, next int, tenths, offset uint64) {
	last := t.words - 1
	windows, entering, leaving := t.windows[:last], t.row(y/2 + 2)[:last], t.row(y/2 - 3)[:last]
	upper, lower := t.picture.row(y), t.picture.row(next)
	upperBits, lowerBits := t.mask.row(y)[:last], t.mask.row(next)[:last]
	for i := range windows {
		windows[i] += entering[i] - leaving[i]
		limits := windows[i]*tenths>>8&lowBytes + offset
		upperBits[i], lowerBits[i] = atMost(word.Eight(upper, 8*i), limits), atMost(word.Eight(lower, 8*i), limits)
	}
	t.windows[last] += t.row(y/2 + 2)[last] - t.row(y/2 - 3)[last]
	limits, inside := t.windows[last]*tenths>>8&lowBytes+offset, byte(1)<<(len(upper)%8)-1
	t.mask.row(y)[last], t.mask.row(next)[last] = atMost(lastEight(upper), limits)&inside, atMost(lastEight(lower), limits)&inside
}

// atMost compares eight pixels with four limits, and returns a bit for each pixel that does not exceed its
// limit. Each limit has 2^15 added, and subtracting a greater pixel clears that bit.
func atMost(pixels, limits uint64) byte {
	even, odd := (limits-pixels&lowBytes)&topBits, (limits-pixels>>8&lowBytes)&topBits
	// The product gathers the two bits of each lane in the top byte.
	return byte((even>>1 | odd) * (1<<42 | 1<<28 | 1<<14 | 1) >> 56)
}
