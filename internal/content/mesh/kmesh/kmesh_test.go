package kmesh

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
)

func pack(t testing.TB, texts ...string) *Reader {
	t.Helper()
	w := Writer{Header: Header{Rate: 30, Scale: 1, Block: 4}}
	for _, text := range texts {
		frame, err := obj.Parse("a.obj", []byte(text), func(string) {})
		if err != nil {
			t.Skip(err)
		}
		if err := w.Add(frame); err != nil {
			t.Fatal(err)
		}
	}
	if !w.bounded {
		t.Skip("there are no vertices")
	}
	data, err := w.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	r, err := NewReader(data)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// roof is two triangles that meet at a ridge of the given height.
func roof(height float64) string {
	return fmt.Sprintf("v 0 %v 0\nv 0 %[1]v 1\nv 1 0 0\nv -1 0 0\nf 1 2 3\nf 2 1 4\n", height)
}

func roofs(heights ...float64) (texts []string) {
	for _, height := range heights {
		texts = append(texts, roof(height))
	}
	return texts
}

func TestSeekDecodesOneBlock(t *testing.T) {
	r := pack(t, roofs(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)...)
	for _, step := range [][2]int{{11, 4}, {4, 1}, {5, 1}, {5, 0}, {3, 4}, {9, 2}} {
		before := r.Decoded
		if f, err := r.Frame(step[0]); err != nil || f.Positions[0][1] != float64(step[0]) || r.Decoded-before != step[1] {
			t.Errorf("frame %d is %v, %v, after decoding %d", step[0], f, err, r.Decoded-before)
		}
	}
}

func TestOnlyACycleBlendsIntoItsStart(t *testing.T) {
	if !pack(t, roofs(0, 1, 2, 3, 2, 1)...).runs[0].blends || pack(t, roofs(0, 1, 2, 3)...).runs[0].blends {
		t.Error("a cycle must blend, and a one-way motion must not")
	}
}

func TestHardEdges(t *testing.T) {
	for name, c := range map[string]struct {
		frames  []string
		normals int
	}{
		"shallow":        {roofs(0.2), 4},
		"steep":          {roofs(2, 3), 6},
		"a passing fold": {roofs(2, 0.2), 4},
		"smoothing off":  {[]string{"s off\n" + roof(0.2)}, 6},
	} {
		r := pack(t, c.frames...)
		f, err := r.Frame(0)
		if normals, _ := r.shape.normals(f.Positions); err != nil || len(normals) != c.normals {
			t.Errorf("%s: got %d normals, %v; want %d", name, len(normals), err, c.normals)
		}
	}
}

const fullOBJ = "o a\nv 0.1234567890123 0 0\nv 1 0 0\nv 1 1 0\nv 1 1 0\nvt 0 1\nvt 1 0.5\nvn 0 0 1\nf 1/1/1 2/2/1 -1//1\nl 1 2\nf 1 3 4 2\n"

// FuzzOBJ checks that any OBJ file that parses is unchanged after it is packed, unpacked to text and parsed
// again.
func FuzzOBJ(f *testing.F) {
	f.Add(fullOBJ)
	f.Add(roof(1e-7))
	f.Fuzz(func(t *testing.T, text string) {
		err := pack(t, text).Each(func(_ int, frame *obj.Frame, places obj.Places) error {
			want, _ := obj.Parse("a.obj", []byte(text), func(string) {})
			got, err := obj.Parse("b.obj", frame.Append(nil, places), func(string) {})
			if err != nil {
				return err
			}
			got.Statements, want.Statements = nil, nil
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	})
}

// FuzzChunks gives the fuzzed chunks valid checksums, so that they reach the decoders.
func FuzzChunks(f *testing.F) {
	for _, texts := range [][]string{{fullOBJ, fullOBJ, fullOBJ}, roofs(0.1, 0.25, 1.0/3)} {
		r := pack(f, texts...).runs[0]
		f.Add(r.shape[:len(r.shape)-4], r.blocks[0][:len(r.blocks[0])-4], r.extras[:len(r.extras)-4])
	}
	f.Fuzz(func(t *testing.T, shape, block, extras []byte) {
		withChecksum := func(chunk []byte) []byte { return appendChecksum(chunk[:len(chunk):len(chunk)]) }
		runs := []run{{frames: 3, shape: withChecksum(shape), blocks: [][]byte{withChecksum(block)}, extras: withChecksum(extras)}}
		r, err := NewReader(assemble(Header{Rate: 30, Scale: 1, Block: 4}, runs))
		if err != nil {
			t.Fatal(err)
		}
		// An error is fine here, but a panic is not.
		_ = r.Each(func(_ int, frame *obj.Frame, places obj.Places) error {
			frame.Append(nil, places)
			return nil
		})
	})
}

func FuzzIndex(f *testing.F) {
	r := pack(f, roof(1), fullOBJ)
	data := assemble(r.Header, r.runs)
	end := prefixSize + int(data[prefixSize-4])
	f.Add(data[prefixSize : end-4])
	f.Fuzz(func(_ *testing.T, index []byte) {
		file := append([]byte(Magic), version, byte(len(index)+4), byte((len(index)+4)>>8), 0, 0)
		file = append(append(file, appendChecksum(index[:len(index):len(index)])...), data[end:]...)
		if r, err := NewReader(file); err == nil {
			_, _ = r.Frame(r.Frames - 1) // an error is fine, but a panic is not
		}
	})
}
