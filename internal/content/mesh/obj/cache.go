package obj

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/precision"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

const pc2Magic = "POINTCACHE2\x00"

// Cache is a PC2 or MDD file: every vertex's position in every frame, as 32-bit floats.
type Cache struct {
	Vertices, Frames int
	// Spacing is the number of animation frames from one sample to the next. Only PC2 stores it, so it is 1
	// for MDD.
	Spacing float64
	// Rate is the mean number of samples a second, computed from an MDD file's times. It is 0 if there are
	// no usable times.
	Rate float64
	// Uneven is true if an MDD file's times are not evenly spaced.
	Uneven bool

	file  io.ReaderAt
	order binary.ByteOrder
	start int64
}

// OpenCache reads the header of a cache that is size bytes long.
func OpenCache(file io.ReaderAt, size int64) (*Cache, error) {
	var head [32]byte
	if n, err := file.ReadAt(head[:], 0); n < 8 {
		return nil, fileerr.At("", 0, "too short for a PC2 or MDD cache (%w)", err).WithRemedy("export it again")
	}
	c := &Cache{file: file, Spacing: 1, order: binary.BigEndian}
	var vertices, frames uint32
	pc2 := string(head[:12]) == pc2Magic
	if pc2 {
		c.order, c.start = binary.LittleEndian, 32
		if version := c.order.Uint32(head[12:]); version != 1 {
			return nil, fileerr.At("", 0, "PC2 version %d is not known", version).WithRemedy("export it as version 1")
		}
		vertices, frames = c.order.Uint32(head[16:]), c.order.Uint32(head[28:])
		if spacing := c.float(head[24:]); spacing > 0 && spacing < 1e4 {
			c.Spacing = spacing
		}
	} else {
		// MDD is big-endian, but some exporters write it little-endian. The file's size shows which.
		if mddSize(binary.LittleEndian, head[:]) == float64(size) && mddSize(c.order, head[:]) != float64(size) {
			c.order = binary.LittleEndian
		}
		frames, vertices = c.order.Uint32(head[:]), c.order.Uint32(head[4:])
		c.start = 8 + 4*int64(frames)
	}
	if vertices == 0 || frames == 0 {
		return nil, fileerr.At("", 0, "the cache is empty").WithRemedy("export it again")
	}
	if need := float64(c.start) + 12*float64(vertices)*float64(frames); need > float64(size) {
		return nil, fmt.Errorf("%d frames of %d vertices take %.0f bytes, and it has %d: it was cut short, or is no PC2 or MDD cache",
			frames, vertices, need, size)
	}
	c.Vertices, c.Frames = int(vertices), int(frames)
	if pc2 {
		return c, nil
	}
	return c, c.readTimes()
}

// mddSize returns the file size that an MDD header implies in the given byte order.
func mddSize(order binary.ByteOrder, head []byte) float64 {
	return 8 + 4*float64(order.Uint32(head))*(1+3*float64(order.Uint32(head[4:])))
}

func (c *Cache) float(data []byte) float64 {
	return float64(math.Float32frombits(c.order.Uint32(data)))
}

// readTimes sets Rate and Uneven from an MDD file's table of times.
func (c *Cache) readTimes() error {
	times := make([]byte, 4*c.Frames)
	if n, err := c.file.ReadAt(times, 8); n < len(times) {
		return err
	}
	first := c.float(times)
	step := (c.float(times[len(times)-4:]) - first) / float64(c.Frames-1)
	if !(step > 1e-4 && step < 1e3) {
		return nil
	}
	c.Rate = math.Round(1000/step) / 1000 // round away the error of the float32 times
	for i := range c.Frames {
		c.Uneven = c.Uneven || math.Abs(c.float(times[4*i:])-first-float64(i)*step) > step/4
	}
	return nil
}

// Positions reads one frame.
func (c *Cache) Positions(frame int) ([][3]float64, error) {
	data := make([]byte, 12*c.Vertices)
	if n, err := c.file.ReadAt(data, c.start+int64(frame)*int64(len(data))); n < len(data) {
		return nil, err
	}
	positions := make([][3]float64, c.Vertices)
	for i := range 3 * c.Vertices {
		x := c.float(data[4*i:])
		if !(math.Abs(x) <= precision.Largest) {
			return nil, fileerr.At("", 0, "frame %d, vertex %d: %v is out of range", frame+1, i/3+1, x).
				WithRemedy("if a simulation blew up here, export only the frames before")
		}
		if x != 0 { // this turns a negative zero into a positive one
			positions[i/3][i%3] = x
		}
	}
	return positions, nil
}
