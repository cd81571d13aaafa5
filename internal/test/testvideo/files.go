package testvideo

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// Display is one of the eight ways in which a file can ask for its picture to be shown.
type Display struct {
	// EXIF is the value of the tag Orientation.
	EXIF int
	// Matrix holds a, b, c and d of an MP4's matrix, which takes (x, y) to (ax + cy, bx + dy).
	Matrix [4]int
}

// Displays lists all eight, as the EXIF and MP4 standards define them.
var Displays = []Display{
	{1, [4]int{1, 0, 0, 1}}, {2, [4]int{-1, 0, 0, 1}}, {3, [4]int{-1, 0, 0, -1}}, {4, [4]int{1, 0, 0, -1}},
	{5, [4]int{0, 1, 1, 0}}, {6, [4]int{0, 1, -1, 0}}, {7, [4]int{0, -1, -1, 0}}, {8, [4]int{0, -1, 1, 0}},
}

// Mirrors reports whether the picture is shown mirrored.
func (d Display) Mirrors() bool { return d.Matrix[0]*d.Matrix[3] < d.Matrix[1]*d.Matrix[2] }

// Show returns a stored picture as it is shown.
func (d Display) Show(stored *image.Gray) *image.Gray {
	move := func(p image.Point) image.Point {
		return image.Pt(d.Matrix[0]*p.X+d.Matrix[2]*p.Y, d.Matrix[1]*p.X+d.Matrix[3]*p.Y)
	}
	box := image.Rectangle{Max: move(stored.Rect.Max.Sub(image.Pt(1, 1)))}.Canon()
	shown := image.NewGray(image.Rect(0, 0, box.Dx()+1, box.Dy()+1))
	for y := range stored.Rect.Dy() {
		for x := range stored.Rect.Dx() {
			to := move(image.Pt(x, y)).Sub(box.Min)
			shown.Pix[to.Y*shown.Stride+to.X] = stored.Pix[y*stored.Stride+x]
		}
	}
	return shown
}

// Tag returns a copy of a JPEG, a PNG or an MP4 file that asks to be shown in this way. The MP4's first track
// must be its video.
func (d Display) Tag(file []byte) []byte {
	exif := slices.Concat([]byte("MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), []byte{byte(d.EXIF)}, make([]byte, 6))
	switch file[0] {
	case 0xff:
		return slices.Concat(file[:2], []byte{0xff, 0xe1, 0, byte(8 + len(exif))}, []byte("Exif\x00\x00"), exif, file[2:])
	case 0x89:
		const afterHeader = 33
		chunk := append([]byte("eXIf"), exif...)
		chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk))
		return slices.Concat(file[:afterHeader], []byte{0, 0, 0, byte(len(exif))}, chunk, file[afterHeader:])
	}
	file = slices.Clone(file)
	matrix := file[bytes.Index(file, []byte("tkhd"))+44:]
	for i, word := range []int{0, 1, 3, 4} {
		binary.BigEndian.PutUint32(matrix[4*word:], uint32(d.Matrix[i]<<16))
	}
	return file
}

// Rewrite writes a changed copy of a file, and returns the copy's path.
func Rewrite(t testing.TB, from, to string, change func([]byte) []byte) string {
	t.Helper()
	data, err := os.ReadFile(from)
	if err == nil {
		err = os.WriteFile(to, change(data), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return to
}

// WritePhoto writes a picture into a folder as a numbered PNG file, with the display as its orientation.
func WritePhoto(t testing.TB, dir string, number int, picture *image.Gray, display Display) {
	t.Helper()
	var file bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, picture)
	if err := errors.Join(err, os.WriteFile(filepath.Join(dir, fmt.Sprint(number, ".png")), display.Tag(file.Bytes()), 0o666)); err != nil {
		t.Fatal(err)
	}
}
