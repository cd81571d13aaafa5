package tracker

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kiseki-mr/kiseki/tracker/internal/camerafile"
)

// parseBoard reads a board file of the University of Córdoba's ArUco library, which is YAML.
func parseBoard(text []byte) (targetFile, error) {
	var board struct {
		Unit       int           `yaml:"aruco_bc_mInfoType"`
		Dictionary string        `yaml:"aruco_bc_dict"`
		Markers    []markerEntry `yaml:"aruco_bc_markers"`
	}
	if err := yaml.Unmarshal(camerafile.ValidYAML(text), &board); err != nil {
		return targetFile{}, fmt.Errorf("it is not a valid ArUco board: %w", err)
	}
	if board.Unit != 1 {
		return targetFile{}, errors.New("the board's corners are not in metres (aruco_bc_mInfoType: 1): convert it with aruco_board_pix2meters")
	}
	name := cmp.Or(strings.ToUpper(strings.TrimSpace(board.Dictionary)), "ARUCO")
	if name == "ARUCO" {
		name = "ARUCO_ORIGINAL"
	} else if family, isTag := strings.CutPrefix(name, "TAG"); isTag {
		// That library draws AprilTags half a turn from how OpenCV does, so its first corner is our third.
		name = "APRILTAG_" + family
		for i, marker := range board.Markers {
			if c := marker.Corners; len(c) == 4 {
				board.Markers[i].Corners = slices.Concat(c[2:], c[:2])
			}
		}
	}
	file := targetFile{Markers: board.Markers}
	if file.Dictionary.UnmarshalText([]byte(name)) != nil {
		return targetFile{}, fmt.Errorf("the patterns of its dictionary %q are unknown: "+
			"print the board with ARUCO, TAG16h5, TAG25h9, TAG36h10 or TAG36h11", board.Dictionary)
	}
	return file, nil
}
