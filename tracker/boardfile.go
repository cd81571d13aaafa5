package tracker

import (
	"errors"
	"fmt"

	"go.yaml.in/yaml/v3"
)

// parseBoard reads a board file of the University of Córdoba's ArUco library, which is YAML.
func parseBoard(text []byte) (targetFile, error) {
	var board struct {
		Unit       int           `yaml:"aruco_bc_mInfoType"`
		Dictionary Dictionary    `yaml:"aruco_bc_dict"`
		Markers    []markerEntry `yaml:"aruco_bc_markers"`
	}
	board.Dictionary = "ARUCO_ORIGINAL"
	if err := yaml.Unmarshal(validYAML(text), &board); err != nil {
		return targetFile{}, fmt.Errorf("it is not a valid ArUco board: %w", err)
	}
	if board.Unit != 1 {
		return targetFile{}, errors.New("the board's corners are not in metres (aruco_bc_mInfoType: 1): convert it with aruco_board_pix2meters")
	}
	return targetFile{Dictionary: board.Dictionary, Markers: board.Markers}, nil
}
