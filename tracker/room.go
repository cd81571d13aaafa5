package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// RoomSheets is the number of sheets in a room's set. The first is the default anchor, and the others take the
// rest of its dictionary.
const RoomSheets = 6

// The sheets' markers are numbered from firstSheetID, and each sheet has markersOnSheet of them.
const firstSheetID, markersOnSheet = 10, 6

// RoomSheet returns a sheet of `mrrecord print room`, by its number from 1 to [RoomSheets]. All have the
// layout and the frame of [DefaultAnchor], which is number 1, and each has the next six ids.
func RoomSheet(number int) Target {
	const half, across, along = 0.03, 0.11, 0.075
	// Rounding to a micrometre gives exactly the numbers of the default anchor's file.
	at := func(x, z float64) motion.Vec3 {
		return motion.Vec3{X: math.Round(x*1e6) / 1e6, Z: math.Round(z*1e6) / 1e6}
	}
	sheet := Target{Dictionary: "5X5_50"}
	for i := range markersOnSheet {
		x, z := (float64(i%2)-0.5)*across, float64(i/2-1)*along
		sheet.Markers = append(sheet.Markers, Marker{firstSheetID + markersOnSheet*(number-1) + i, [4]motion.Vec3{
			at(x-half, z-half), at(x+half, z-half), at(x+half, z+half), at(x-half, z+half),
		}})
	}
	return sheet
}
