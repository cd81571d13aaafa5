package gltf

import (
	"bytes"
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
)

const document = `{"asset":{"version":"2.0"},
	"buffers":[{"uri":"my%20data.bin"},{"uri":"data:,"},{}], "images":[{"uri":"maps\\skin.png"},{"uri":"100%.png"}],
	"accessors":[{"max":[1.5]},{"max":[2.5]}], "animations":[{"name":"Walk","samplers":[{"input":1},{"input":0}]}],
	"nodes":[{"name":"hips","children":[1]},{}], "skins":[{"joints":[0,1]}]}`

func TestEveryReaderTakesEveryFormOfAModel(t *testing.T) {
	wantFiles := []string{"my data.bin", "maps/skin.png", "100%.png"}
	for form, data := range map[string][]byte{
		"text": []byte(document), "marked text": []byte("\xef\xbb\xbf" + document), "binary": Binary([]byte(document), []byte{1, 2, 3}),
	} {
		model, err := ReadModel(data)
		if err != nil || !slices.Equal(model.Files, wantFiles) || !slices.Equal(model.Animations, []Animation{{"Walk", 2.5}}) {
			t.Errorf("%s: the model is %+v, %v", form, model, err)
		}
		if files, err := ReadFiles(bytes.NewReader(data)); err != nil || !slices.Equal(files, wantFiles) {
			t.Errorf("%s: the files are %q, %v", form, files, err)
		}
		if h, err := ReadHierarchy(data); err != nil || len(h.Nodes) != 2 || h.Nodes[0].Name != "hips" || len(h.Skins) != 1 {
			t.Errorf("%s: the hierarchy is %+v, %v", form, h, err)
		}
	}
}

func TestBinaryPadsBothChunks(t *testing.T) {
	const want = "glTF\x02\x00\x00\x00\x24\x00\x00\x00" + "\x04\x00\x00\x00JSON{}  " + "\x04\x00\x00\x00BIN\x00\x07\x00\x00\x00"
	if got := Binary([]byte("{}"), []byte{7}); string(got) != want {
		t.Errorf("got %q", got)
	}
}

func TestABinaryFileThatIsCutAnywhereIsRefused(t *testing.T) {
	whole := Binary([]byte(document), []byte{1, 2, 3, 4})
	for size := len(magic); size < len(whole); size++ {
		if _, err := ReadModel(whole[:size]); !errors.Is(err, errCutShort) {
			t.Fatalf("at %d bytes: got %v", size, err)
		}
	}
}

func TestANodeScalesThenTurnsThenMoves(t *testing.T) {
	// Both nodes double X, turn a quarter about Z, and move 5 along Z.
	h, err := ReadHierarchy([]byte(`{"nodes":[
		{"scale":[2,1,1], "rotation":[0,0,0.7071068,0.7071068], "translation":[0,0,5]},
		{"matrix":[0,2,0,0, -1,0,0,0, 0,0,1,0, 0,0,5,1]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for i, node := range h.Nodes {
		if got := node.ToParent(motion.Vec3{X: 1, Y: 3}); got.Sub(motion.Vec3{X: -3, Y: 2, Z: 5}).Len() > 1e-9 {
			t.Errorf("node %d gives %v", i, got)
		}
	}
}

func TestRealModels(t *testing.T) {
	data, err := os.ReadFile(testdir.Shared(t, "data", "gltf", "Fox.glb"))
	if err != nil {
		t.Fatal(err)
	}
	fox, err := ReadModel(data)
	if !slices.EqualFunc(fox.Animations, []Animation{{"Survey", 3.417}, {"Walk", 0.708}, {"Run", 1.158}}, func(a, b Animation) bool {
		return a.Name == b.Name && math.Abs(a.Duration-b.Duration) < 0.001
	}) {
		t.Errorf("got %+v, %v", fox, err)
	}
}

func FuzzReadersAgree(f *testing.F) {
	for _, seed := range []string{
		document, "glTF\x02\x00\x00\x00\x16\x00\x00\x00\x02\x00\x00\x00JSON{}", `{"asset":{"version":"2.0"},"animations":[{"samplers":[{"input":0}]}]}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = ReadHierarchy(data)
		files, _ := ReadFiles(bytes.NewReader(data))
		if model, err := ReadModel(data); err == nil && !slices.Equal(files, model.Files) {
			t.Errorf("a script is told of %q, and the server of %q", model.Files, files)
		}
	})
}
