// Command cmd renders a hand-held calibration board, for bench/calibration.
//
//	go run ./internal/test/testboard/cmd -lens fisheye -board chess -readout 30ms OUT.y4m
//
// It writes the true camera to OUT.y4m.yml.
//
// It may import anything. Start with main.
package main

import (
	"errors"
	"flag"
	"image"
	"log"
	"os"

	"github.com/kiseki-mr/kiseki/internal/test/testboard"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/tracker"
)

func main() {
	lenses := map[string]func(int, int) tracker.Camera{"webcam": testvideo.Webcam, "wide": testboard.Wide, "fisheye": testboard.Fisheye}
	boards := map[string][]testvideo.Panel{
		"chess": testboard.Chessboard(9, 6, 0), "charuco": testboard.Chessboard(9, 6, 0.75), "markers": testvideo.Panels(tracker.DefaultBoard()),
	}
	var (
		lens     = flag.String("lens", "webcam", "webcam, wide or fisheye")
		board    = flag.String("board", "chess", "chess or charuco, with 9x6 inner corners, or the default board of markers")
		width    = flag.Int("width", 640, "the picture's width, which is 4/3 of its height")
		frames   = flag.Int("frames", 150, "the number of frames")
		fps      = flag.Int("fps", 30, "frames a second")
		readout  = flag.Duration("readout", 0, "the shutter's readout time")
		exposure = flag.Duration("exposure", 0, "the exposure time")
		blur     = flag.Float64("blur", 0.7, "the lens's blur, in pixels")
		seed     = flag.Uint64("seed", 1, "chooses the hand's path")
	)
	flag.Parse()
	if flag.NArg() != 1 || lenses[*lens] == nil || boards[*board] == nil {
		flag.Usage()
		os.Exit(2)
	}
	camera := lenses[*lens](*width, *width*3/4)
	camera.Readout.Down = readout.Seconds()
	renderer, hand := testvideo.NewRenderer(camera), testboard.Hand(camera, *seed)
	renderer.Blur, renderer.Gamma, renderer.Sharpening, renderer.ExposureTime = *blur, 1.6, 0.4, exposure.Seconds()
	scene := func(t float64) []testvideo.Object { return []testvideo.Object{{Panels: boards[*board], Pose: hand(t)}} }
	err := testvideo.WriteY4M(flag.Arg(0), *fps, *frames, func(i int) *image.Gray {
		time := float64(i) / float64(*fps)
		if *readout == 0 && *exposure == 0 {
			return renderer.Frame(scene(time)...)
		}
		return renderer.Moving(time, scene)
	})
	if err := errors.Join(err, os.WriteFile(flag.Arg(0)+".yml", camera.YAML(), 0o666)); err != nil {
		log.Fatal(err)
	}
}
