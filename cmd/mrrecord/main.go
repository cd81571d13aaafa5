// Command mrrecord turns videos and motion files into content for scenes.
//
// It holds flags and wiring. It may import recorder, tracker, content, motion and web, and from internal
// the folders app, camera, content, format and studio and the package server/check. Start with the
// commands type in main.go. Every command checks and writes its files through output.go.
package main

import "github.com/kiseki-mr/kiseki/internal/app/cli"

// commands has a field for each subcommand. A subcommand's flags are in the file with its name.
type commands struct {
	Print     printCommand     `cmd:"" help:"Write the cube, the anchor sheet, the calibration board or a room's sheets as true-scale PDFs."`
	Calibrate calibrateCommand `cmd:"" help:"Measure a camera from a video or photos of the board."`
	Measure   measureCommand   `cmd:"" help:"Correct a home-made target from a video of it being turned."`
	Track     trackCommand     `cmd:"" help:"Track the cube in a video, a camera or photos, and write a take."`
	Locate    locateCommand    `cmd:"" help:"Follow the camera itself through a room, as a tablet does, and write a take."`
	Survey    surveyCommand    `cmd:"" help:"Measure where a room's sheets hang, from a walk round it or from photos, and write its anchor."`
	Markers   markersCommand   `cmd:"" help:"List the markers that a picture shows, in any dictionary."`
	Fit       fitCommand       `cmd:"" help:"Turn a take into a clip: the fewest keys within a stated error."`
	Studio    studioCommand    `cmd:"" help:"Record, tune and place paths in a browser."`
	Pack      packCommand      `cmd:"" help:"Pack motion capture, a deforming mesh or a drawing into a file that scenes play."`
	Unpack    unpackCommand    `cmd:"" help:"Turn a packed file back into the format that it came from."`
}

func main() {
	cli.Main("mrrecord", `Turn videos and motion files into content for Kiseki scenes.

Examples:

  mrrecord studio garden                  record a path in the browser
  mrrecord track video.mp4 -o take.csv    or from a video of the cube,
  mrrecord fit take.csv -o swoop.lua      and make the take a clip
  mrrecord locate walk.mp4 -o walk.csv    follow the camera through a room
  mrrecord survey walk.mp4 -o room.json   measure where its sheets hang
  mrrecord pack walk.bvh -o walk.khum     pack motion capture`, &commands{})
}
