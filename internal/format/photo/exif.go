package photo

import (
	"bytes"
	"encoding/binary"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// exifMark begins the EXIF data of a JPEG. Some programs put it into other formats too.
var exifMark = []byte("Exif\x00\x00")

// Orientation returns what makes an image upright. It is zero if the file does not say.
func Orientation(data []byte) orient.Orientation {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xd8")):
		data = exifOfJPEG(data[2:])
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		data = exifOfPNG(after(data, 8))
	case bytes.HasPrefix(data, []byte("RIFF")):
		data = exifOfWebP(after(data, 12))
	}
	return orient.FromEXIF(orientationTag(bytes.TrimPrefix(data, exifMark)))
}

// after returns what follows the first n bytes, if anything does.
func after(data []byte, n int64) []byte { return data[min(n, int64(len(data))):] }

func exifOfJPEG(segments []byte) []byte {
	const padding, app1, startOfScan = 0xff, 0xe1, 0xda
	for len(segments) >= 4 && segments[0] == 0xff && segments[1] != startOfScan {
		switch {
		case segments[1] == padding:
			segments = segments[1:]
		case segments[1] == app1 && bytes.HasPrefix(segments[4:], exifMark):
			return segments[4:]
		default:
			segments = after(segments, 2+int64(binary.BigEndian.Uint16(segments[2:])))
		}
	}
	return nil
}

func exifOfPNG(chunks []byte) []byte {
	for ; len(chunks) >= 8; chunks = after(chunks, 12+int64(binary.BigEndian.Uint32(chunks))) {
		if string(chunks[4:8]) == "eXIf" {
			return chunks[8:]
		}
	}
	return nil
}

func exifOfWebP(chunks []byte) []byte {
	for ; len(chunks) >= 8; chunks = after(chunks, (9+int64(binary.LittleEndian.Uint32(chunks[4:])))&^1) {
		if string(chunks[:4]) == "EXIF" {
			return chunks[8:]
		}
	}
	return nil
}

// orientationTag returns the tag Orientation of a TIFF file's first image, or 0. EXIF data is such a file.
func orientationTag(tiff []byte) int {
	const tag, entryBytes, typeLong = 0x112, 12, 4
	if len(tiff) < 8 {
		return 0
	}
	order, known := map[string]binary.ByteOrder{"II*\x00": binary.LittleEndian, "MM\x00*": binary.BigEndian}[string(tiff[:4])]
	if !known {
		return 0
	}
	directory := after(tiff, int64(order.Uint32(tiff[4:])))
	if len(directory) < 2 {
		return 0
	}
	for count, entry := order.Uint16(directory), directory[2:]; count > 0 && len(entry) >= entryBytes; count, entry = count-1, entry[entryBytes:] {
		if order.Uint16(entry) != tag {
			continue
		}
		if order.Uint16(entry[2:]) == typeLong {
			return int(order.Uint32(entry[8:]))
		}
		return int(order.Uint16(entry[8:]))
	}
	return 0
}
