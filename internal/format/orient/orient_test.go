package orient_test

import (
	"image"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
)

func TestOrientationsAgreeWithTheirMatricesAndCompose(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 70, 5))
	_, _ = rand.NewChaCha8([32]byte{}).Read(picture.Pix)
	for _, first := range testvideo.Displays {
		o, m := orient.FromEXIF(first.EXIF), first.Matrix
		// A matrix may also stretch the picture.
		if got := orient.FromMatrix(3*float64(m[0]), 3*float64(m[1]), float64(m[2]), float64(m[3])); got != o {
			t.Errorf("the matrix %v gives %v, and its EXIF value %v", m, got, o)
		}
		if back := o.Then(o.Inverse()); back != (orient.Orientation{}) {
			t.Errorf("%v and its inverse give %v", o, back)
		}
		for _, second := range testvideo.Displays {
			if got := o.Then(orient.FromEXIF(second.EXIF)).Gray(nil, picture); !reflect.DeepEqual(got, second.Show(first.Show(picture))) {
				t.Errorf("orientation %d and then %d gives another picture", first.EXIF, second.EXIF)
			}
		}
	}
	for _, o := range []orient.Orientation{orient.FromEXIF(0), orient.FromEXIF(9), orient.FromMatrix(0, 0, 0, 0), orient.FromDegrees(-359)} {
		if o != (orient.Orientation{}) {
			t.Errorf("got %v, want no change", o)
		}
	}
}
