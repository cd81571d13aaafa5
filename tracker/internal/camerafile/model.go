package camerafile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// model is what a file says of its lens model. A later one overrules an earlier one.
type model int

const (
	unstated model = iota
	// projectionOnly is a pinhole projection. Kalibr and others still call a fisheye that, and name its
	// distortion separately.
	projectionOnly
	// likelyFisheye is a fisheye by a field that may only describe the camera. It holds if the coefficients
	// can be a fisheye's.
	likelyFisheye
	radialTangential
	fisheye
	// unrepresentable is any model that a Camera cannot hold.
	unrepresentable
)

// modelNames has the names that tools give to each model, as [key] spells them.
var modelNames = [...]string{
	projectionOnly: "none pinhole perspective rectified simplepinhole",
	radialTangential: "plumbbob rationalpolynomial radtan radtan8 radialtangential brownconrady opencv opencvstandard fullopencv " +
		"simpleradial radial pinholeradtan pinholeradtan8 pinholeradialtangential pinholefull",
	fisheye: "equidistant equi fisheye opencvfisheye simpleradialfisheye radialfisheye pinholeequi kannalabrandt kannalabrandt4 kannalabrandt8 kb4 kb8",
	unrepresentable: "omni omnidir omnidirectional omniradtan mei ucm eucm extendedunified ds doublesphere fov pinholefov atan scaramuzza ocam " +
		"equirectangular radialdivision divisionundistortion thinprismfisheye radtanthinprismfisheye fisheye624 inversebrownconrady",
}

func modelNamed(name string) model {
	return model(max(0, slices.IndexFunc(modelNames[:], func(names string) bool { return slices.Contains(strings.Fields(names), key(name)) })))
}

func unsupported(field, name string) error {
	return fileerr.Problemf("its %s %q is not a pinhole (plumb_bob or rational_polynomial) or an equidistant fisheye: %v", field, name, fileerr.Calibrate)
}

// readModel returns the lens model that a file names, and refuses one that cannot be represented.
func readModel(f *fields) (m model) {
	// These fields always name a model. The last two do so beside fx or intrinsics, and may otherwise name a
	// product, as in Gyroflow's profiles.
	certain := []string{"distortion_model", "intrinsic_type"}
	possible := []string{"model", "model_type", "camera_type", "distortion_type", "lens_type"}
	if f.has("fx", "intrinsics", "fl_x") {
		certain = append(certain, "camera_model", "type")
	} else if !f.has("fisheye_params") {
		possible = append(possible, "camera_model", "type")
	}
	for _, field := range slices.Concat(certain, possible) {
		name, isCertain := f.word(field), slices.Contains(certain, field)
		named := modelNamed(name)
		if named == unrepresentable || named == unstated && name != "" && isCertain {
			f.fail(unsupported(field, name))
		}
		if key(name) == "fisheye" && !isCertain {
			named = likelyFisheye
		}
		m = max(m, named)
	}
	// Gyroflow keeps any model's coefficients in fisheye_params, and names the model only if it is another.
	if f.isSet("fisheye_model") || f.isSet("is_fisheye") || f.has("fisheye_params") && m != radialTangential {
		m = fisheye
	}
	// Tutorials on OpenCV's fisheye module call the picture's size DIM.
	if f.isSet("fisheye") || m == unstated && len(f.values["dim"]) == 2 && anyNonzero(listedCoefficients(f)) {
		m = max(m, likelyFisheye)
	}
	refuseWarps(f)
	return m
}

// refuseWarps refuses a file with terms that no Camera has, whatever model it names.
func refuseWarps(f *fields) {
	if xi, ok := parseNumber(f.word("xi")); ok && xi != 0 {
		f.fail(unsupported("camera model", "omnidirectional, with xi"))
	}
	if name := f.word("digital_lens"); name != "" {
		f.fail(fmt.Errorf("its digital_lens %q stretches the picture unevenly: record in a mode without it, such as Wide or Linear", name))
	}
	for _, field := range []string{"input_horizontal_stretch", "input_vertical_stretch"} {
		if stretch := f.number(field); stretch != 0 && stretch != 1 {
			f.fail(fileerr.Problemf("it describes a picture that was stretched first (%s: %g): %v", field, stretch, fileerr.Calibrate))
		}
	}
}
