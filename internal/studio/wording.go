package studio

import "github.com/kiseki-mr/kiseki/internal/format/fileerr"

// studioWording words each remedy in terms of the page's controls, in place of the commands' flags.
var studioWording = fileerr.Wording{Actions: map[fileerr.Action]string{
	fileerr.Calibrate:       "calibrate the camera under Record",
	fileerr.CalibrateAndUse: "calibrate the camera under Record",
	fileerr.ShowBoard:       "show the printed board",
	fileerr.NameTarget:      "show the right printout, or for another cube start the studio with --target FILE",
	fileerr.NameAnchor:      "name their file in the scene's scene.anchor",
	fileerr.IgnoreAnchor:    "take it away",
	fileerr.Mirror:          "tick Mirrored under Record",
	fileerr.StopMirroring:   "untick Mirrored under Record",
	fileerr.TrackVideo:      "if it is a video, save it as .mp4, .mov or .webm",
}}

// messages words warnings for the page. It returns an empty list, not nil, if there are none.
func messages(warnings []error, wording fileerr.Wording) []string {
	texts := make([]string, len(warnings))
	for i, warning := range warnings {
		texts[i] = wording.Message(warning)
	}
	return texts
}
