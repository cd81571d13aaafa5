//go:build !opencv

package opencv

import (
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
)

// Available reports whether this build has OpenCV. [Open] works either way.
const Available = false

func openVideo(s *Source) (decoder, error) { return openWithFFmpeg(s) }

// readUnusualImage reads an image that Go's decoders refuse, as it is stored, and reports whether it could.
func readUnusualImage(path string, frame *Frame, color bool) bool {
	reader, err := ffmpeg.OpenFile(path, color)
	if err != nil {
		return false
	}
	defer reader.Close()
	frame.allocate(reader.Size, color)
	_, err = reader.Read(frame.Gray, frame.Color)
	// For a compression that it lacks, ffmpeg gives a black picture and no error.
	return err == nil && slices.Max(frame.Gray.Pix) > 0
}
