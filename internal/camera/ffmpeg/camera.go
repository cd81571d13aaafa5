package ffmpeg

import (
	"fmt"
	"image"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// NamePrefix begins the name of a camera on macOS or Windows, as in "video=HD Webcam".
const NamePrefix = "video="

// OpenCamera starts to read a camera, given by its number, its device, or [NamePrefix] and its name. It asks
// for frames of a size, and takes others if the camera has none such.
func OpenCamera(name string, size image.Point, color bool) (r *Reader, err error) {
	if err := Find(); err != nil {
		return nil, err
	}
	if number, notNumber := strconv.Atoi(name); notNumber == nil && runtime.GOOS == "windows" {
		// DirectShow knows cameras only by name. This command lists them, and then always fails.
		list, messages := command("-list_devices", "true", "-f", "dshow", "-i", "dummy")
		_ = list.Run()
		names := directShowCameras(messages.description)
		if number >= len(names) {
			return nil, fmt.Errorf("ffmpeg finds %d cameras, which are numbered from 0", len(names))
		}
		name = NamePrefix + names[number]
	}
	for _, input := range cameraInputs(runtime.GOOS, name, size) {
		r, err = open(input, color, 0)
		if err == nil {
			break
		}
	}
	return r, err
}

// cameraInputs returns the ways to open a camera on a system, the best first. MJPEG is preferred, because
// USB 2 carries uncompressed 720p at only 10 frames a second.
func cameraInputs(system, name string, size image.Point) (inputs [][]string) {
	sized := []string{"-video_size", fmt.Sprintf("%dx%d", size.X, size.Y)}
	var device []string
	var wishes [][]string
	switch system {
	case "darwin":
		// AVFoundation refuses a rate that the camera lacks, and few have ffmpeg's default of 29.97.
		thirty := []string{"-framerate", "30"}
		device = []string{"-f", "avfoundation", "-i", strings.TrimPrefix(name, NamePrefix) + ":none"}
		wishes = [][]string{slices.Concat(thirty, sized), sized, thirty, nil}
	case "windows":
		// The default buffer is smaller than two uncompressed frames of 1080p.
		device = []string{"-f", "dshow", "-rtbufsize", "128M", "-i", name}
		wishes = [][]string{slices.Concat([]string{"-vcodec", "mjpeg"}, sized), sized, nil}
	default:
		if _, notNumber := strconv.Atoi(name); notNumber == nil {
			name = "/dev/video" + name
		}
		// The driver takes the nearest size that it has.
		device = []string{"-f", "v4l2", "-i", name}
		wishes = [][]string{slices.Concat([]string{"-input_format", "mjpeg"}, sized), sized}
	}
	for _, wish := range wishes {
		inputs = append(inputs, slices.Concat(wish, device))
	}
	return inputs
}

var directShowLine = regexp.MustCompile(`^ *(Alternative name )?"(.*)"(?: \((.*)\))?$`)

// directShowCameras reads ffmpeg's list of devices. It returns each camera's alternative name where it has
// one, because two cameras of one model share their first. From version 5 on, each device's line ends with its
// kind. Before that, the kinds had headings.
func directShowCameras(lines []string) (names []string) {
	var underVideo, camera bool
	for _, line := range lines {
		switch match := directShowLine.FindStringSubmatch(line); {
		case strings.HasPrefix(line, "DirectShow "):
			underVideo = strings.HasPrefix(line, "DirectShow video")
		case match == nil:
		case match[1] == "":
			camera = underVideo || strings.Contains(match[3], "video")
			if camera {
				names = append(names, match[2])
			}
		case camera:
			names[len(names)-1] = match[2]
		}
	}
	return names
}
