package table

import (
	"errors"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/grid"
)

// decode returns a file's text. It recognises some files that are not tables, and says what to do with them.
func decode(data []byte) (string, error) {
	content, err := grid.Decode(data)
	if errors.Is(err, grid.ErrBinary) {
		return "", fileerr.Problemf("%v: %v", err, fileerr.TrackVideo)
	} else if err != nil {
		return "", err
	}
	switch start := strings.TrimLeft(content, "[ \t\n"); {
	case strings.HasPrefix(start, "-- A Kiseki clip"):
		return "", fault("this is a clip already").WithRemedy("fit the take that it was made from")
	case strings.HasPrefix(start, `{"`), strings.HasPrefix(start, "{\n"):
		return "", fault("this is JSON, which is not read").WithRemedy("save the poses as CSV with the columns t,x,y,z,qx,qy,qz,qw")
	case strings.HasPrefix(start, "HIERARCHY"):
		return "", errors.New("this is a BVH skeleton, which goes through mrrecord pack")
	}
	return content, nil
}
