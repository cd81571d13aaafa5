package photo_test

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/internal/format/photo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

var netpbms = map[string][]byte{
	"P2\r\n# made by hand\r\n3 1 # three wide\r\n15\r\n0 5\r\n15": {0, 85, 255},
	"P3 2 1 255 255 0 0  10 10 10\n":                              {77, 10},
	"P5 2 1 255\n\n ":                                             {10, 32},
	"P5 2 1 1023\n\x03\xff\x02\x00":                               {255, 128},
	"P6\n1 1\n255\n\x00\xff\x00":                                  {149},
}

func TestNetpbmInEachForm(t *testing.T) {
	for file, want := range netpbms {
		picture, err := photo.Decode([]byte(file))
		if err != nil || !slices.Equal(photo.Gray(picture).Pix, want) {
			t.Errorf("%q gives %v (%v), want %v", file, picture, err, want)
		}
	}
	for _, file := range []string{"", "P", "P5 2 2 255\n123", "P5 99999999 99999999 255\n1", "P2 2 1 0 0 0", "P2 2 1 9 1 x"} {
		if _, err := photo.Decode([]byte(file)); err == nil {
			t.Errorf("%q is accepted", file)
		}
	}
}

func TestWhatIsTransparentIsWhite(t *testing.T) {
	var file bytes.Buffer
	testwait.Must(t, png.Encode(&file, &image.NRGBA{Pix: []byte{0, 0, 0, 0, 0, 0, 0, 255}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}))
	if picture, err := photo.Decode(file.Bytes()); err != nil || !slices.Equal(photo.Gray(picture).Pix, []byte{255, 0}) {
		t.Errorf("got %v (%v)", picture, err)
	}
}

// exif has the low bytes first, and gives the picture's width before the orientation 6.
const exif = "II*\x00\x08\x00\x00\x00\x02\x00" + "\x00\x01\x03\x00\x01\x00\x00\x00\x03\x00\x00\x00" + "\x12\x01\x03\x00\x01\x00\x00\x00\x06\x00\x00\x00"

var tagged = map[string]string{
	"TIFF":                      exif,
	"JPEG, with XMP before":     "\xff\xd8\xff\xe1\x00\x06http\xff\xff\xe1\x00\x2aExif\x00\x00" + exif,
	"WebP, after an odd length": "RIFF\x00\x00\x00\x00WEBPVP8L\x01\x00\x00\x00x\x00EXIF\x22\x00\x00\x00" + exif,
}

func TestTheOrientationIsFoundInEachFormat(t *testing.T) {
	for name, file := range tagged {
		if got := photo.Orientation([]byte(file)); got != (orient.Orientation{Turns: 1}) {
			t.Errorf("%s gives %v", name, got)
		}
	}
}

func TestDamageGivesAnErrorOrAPicture(t *testing.T) {
	check := func(file []byte) {
		random := rand.New(rand.NewPCG(1, 1))
		for end := range len(file) {
			for _, damaged := range [][]byte{file[:end], slices.Concat(file[:end], []byte{byte(random.Uint32())}, file[end+1:])} {
				picture, err := photo.Decode(damaged)
				if o := photo.Orientation(damaged); o.Turns&3 != o.Turns || err == nil && photo.Gray(picture).Rect.Empty() {
					t.Errorf("%q gives %v and %v", damaged, o, picture)
				}
			}
		}
	}
	for file := range netpbms {
		check([]byte(file))
	}
	for _, file := range tagged {
		check([]byte(file))
	}
}
