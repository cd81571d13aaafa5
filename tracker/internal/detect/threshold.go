package detect

import "encoding/binary"

// The loops over all pixels treat a uint64 as four lanes of 16 bits, and so work on four numbers at once
// (SIMD within a register). That needs no assembly, and is as quick in WebAssembly.
const (
	eachLane = 0x0001_0001_0001_0001
	lowBytes = 0xff * eachLane
	topBits  = 0x8000 * eachLane
)

// pairSums adds eight pixels in pairs, and returns one sum in each lane.
func pairSums(pixels uint64) uint64 { return pixels&lowBytes + pixels>>8&lowBytes }

// lastPixels returns the pixels after a row's last whole group of eight, filled up with copies of the last.
func lastPixels(row []byte) (pixels uint64) {
	for i := range 8 {
		pixels |= uint64(row[min(len(row)&^7+i, len(row)-1)]) << (8 * i)
	}
	return pixels
}

// mask has a bit for each pixel. A row is a whole number of 64-bit words, and ends with a clear bit.
type mask struct {
	bits           []byte
	height, stride int
}

// thresholder marks the pixels that are darker than the mean of a window round them. The four pixels of a
// 2x2 tile share one window, which makes the means four times cheaper.
type thresholder struct {
	picture *picture
	// tiles has the sum of each tile, four to a word, and words is the length of one of its rows.
	tiles []uint64
	words int
	// columns and windows are one row of sums: over the window's height, and over the whole window.
	columns, windows []uint64
	mask             mask
}

// load sums the tiles of a picture.
func (t *thresholder) load(p *picture) {
	t.picture, t.words = p, p.width/8+1
	t.tiles = resized(t.tiles, t.words*((p.height+1)/2))
	for y := 0; y < p.height; y += 2 {
		upper, lower, out := p.row(y), p.row(min(y+1, p.height-1)), t.tileRow(y/2)
		for i := range len(out) - 1 {
			out[i] = pairSums(binary.LittleEndian.Uint64(upper[8*i:])) + pairSums(binary.LittleEndian.Uint64(lower[8*i:]))
		}
		out[len(out)-1] = pairSums(lastPixels(upper)) + pairSums(lastPixels(lower))
	}
}

// tileRow returns a row of tiles. Beyond the picture it repeats the first or the last.
func (t *thresholder) tileRow(y int) []uint64 {
	return t.tiles[min(max(y, 0), (t.picture.height-1)/2)*t.words:][:t.words]
}

// dark returns the pixels that are more than depth grey levels below the mean of a window, which reaches
// radius tiles to each side of their own. The radius is 1 or 2. The next call overwrites the mask.
func (t *thresholder) dark(radius, depth int) *mask {
	p, m := t.picture, &t.mask
	m.height, m.stride = p.height, (t.words+7)&^7
	m.bits = resized(m.bits, m.stride*m.height)
	clear(m.bits)
	t.columns, t.windows = resized(t.columns, t.words), resized(t.windows, t.words)
	clear(t.columns)
	for y := -radius - 1; y < radius; y++ {
		for i, sums := range t.tileRow(y) {
			t.columns[i] += sums
		}
	}
	for y := range p.height {
		if y%2 == 0 {
			entering, leaving := t.tileRow(y/2+radius), t.tileRow(y/2-radius-1)
			for i := range t.columns {
				t.columns[i] += entering[i] - leaving[i]
			}
			t.sumAcross(radius)
		}
		row, out := p.row(y), m.bits[y*m.stride:][:t.words]
		area := uint64(4 * (2*radius + 1) * (2*radius + 1))
		offset := topBits - (area*uint64(depth)+1)*eachLane
		last := len(out) - 1
		for i, sums := range t.windows[:last] {
			out[i] = below(binary.LittleEndian.Uint64(row[8*i:]), area, sums+offset)
		}
		out[last] = below(lastPixels(row), area, t.windows[last]+offset) & (1<<(p.width%8) - 1)
	}
	return m
}

// sumAcross adds each column's neighbours to it, which gives the sums over the windows.
func (t *thresholder) sumAcross(radius int) {
	before, here := t.columns[0]&0xffff*eachLane, t.columns[0]
	for i := range t.windows {
		after := here >> 48 * eachLane
		if i+1 < len(t.columns) {
			after = t.columns[i+1]
		}
		sums := here + (here<<16 | before>>48) + (here>>16 | after<<48)
		if radius == 2 {
			sums += (here<<32 | before>>32) + (here>>32 | after<<32)
		}
		t.windows[i], before, here = sums, here, after
	}
}

// below compares eight pixels, each multiplied by area, with four limits, and returns a bit for each pixel
// that does not exceed its limit. Each limit has 2^15 added, and the subtraction clears that bit if it fails.
func below(pixels, area, limits uint64) byte {
	even := (limits - pixels&lowBytes*area) & topBits
	odd := (limits - pixels>>8&lowBytes*area) & topBits
	// The product gathers the two top bits of each lane in the top byte.
	return byte((even>>15 | odd>>14) * (1<<56 | 1<<42 | 1<<28 | 1<<14) >> 56)
}
