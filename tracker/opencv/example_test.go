package opencv_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func Example() {
	camera, err := tracker.LoadCamera("camera.yml")
	if err != nil {
		log.Fatal(err)
	}
	cube, err := tracker.New(camera, tracker.DefaultCube(), tracker.MarkerDetector{})
	if err != nil {
		log.Fatal(err)
	}
	video, err := opencv.Open("video.mp4", opencv.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer video.Close()
	var path tracker.Path
	for frame, err := range video.Frames(context.Background()) {
		if err != nil {
			log.Print(err)
		} else if sighting, found := cube.Track(frame.Gray, frame.Time); found {
			fmt.Println("at first sight:", sighting.Time, sighting.Position)
			path.Add(cube)
		}
	}
	for _, sighting := range path.Sightings() {
		fmt.Println("with hindsight:", sighting.Time, sighting.Position)
	}
}
