package camerafile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
)

// readDistortion sets the lens model and its coefficients. It must run after readMatrix.
func (c *Camera) readDistortion(f *fields, m model) {
	k := listedCoefficients(f)
	if k == nil {
		k, c.Fisheye = namedCoefficients(f, m)
	} else {
		c.Fisheye = m == fisheye || m == likelyFisheye && len(k) == 4
		if m == unstated && len(k) == 4 && c.mayBeFisheye(k) {
			f.fail(errOpenModel)
		}
	}
	if k == nil {
		refuseUnread(f)
	}
	if !slices.Contains([]int{0, 4, 5, 8, 12, 14}, len(k)) {
		f.fail(fmt.Errorf("it has %d distortion coefficients, where 4, 5 or 8 belong", len(k)))
	}
	kept := copy(c.Distortion[:], k)
	if c.Fisheye && anyNonzero(k[min(4, kept):]) {
		f.fail(fmt.Errorf("it names a fisheye, which has 4 distortion coefficients, but gives %d", len(k)))
	} else if anyNonzero(k[kept:]) {
		f.fail(errors.New("it uses the thin-prism or tilted model: calibrate again with at most 8 distortion coefficients"))
	}
}

var errOpenModel = errors.New("it does not say which lens model its four distortion coefficients belong to: " +
	"add distortion_model: equidistant if they are a fisheye's k1 to k4, or distortion_model: plumb_bob if they are k1, k2, p1 and p2")

func anyNonzero(values []float64) bool {
	return slices.ContainsFunc(values, func(x float64) bool { return x != 0 })
}

// mayBeFisheye reports whether four coefficients make an unlikely lens if they are read in the usual way, as
// k1, k2, p1 and p2. No lens is mounted so far askew that p1 or p2 exceeds 0.03. And a lens of 87° or more
// nearly always has strong barrel distortion, which a fisheye's coefficients leave to the model itself.
func (c *Camera) mayBeFisheye(k []float64) bool {
	askew := max(math.Abs(k[2]), math.Abs(k[3]))
	wide := max(c.Cx/c.Fx, c.Cy/c.Fy) > 0.95
	return askew > 0.03 || askew > 0 && wide && k[0] > -0.12
}

var (
	distortionName = regexp.MustCompile(`^(camera|lens)?dist(ortion)?(co\w*|param\w*|matrix|vec\w*)?$|^(d|coeffs|kc)$`)
	distortionHint = regexp.MustCompile(`dist([^a]|$)|coef|radial`)
	// statistic matches the names of how exact some other field is, such as dist_coeffs_std_dev.
	statistic = regexp.MustCompile(`(std|dev|deviation|sigma|err|error|uncertainty|uncertainties|cov|variance)s?$`)
)

// suggestsDistortion reports whether a name may be that of distortion coefficients. "Distance" is not.
func suggestsDistortion(name string) bool {
	return distortionHint.MatchString(name) && !statistic.MatchString(name)
}

// listedCoefficients returns the distortion coefficients of a file that has them in one list, or nil.
func listedCoefficients(f *fields) []float64 {
	names := slices.DeleteFunc(f.names(), func(name string) bool {
		return !f.has(name) || !distortionName.MatchString(name) || statistic.MatchString(name)
	})
	if len(names) > 1 {
		f.fail(fmt.Errorf("it has distortion coefficients under several names, %v: remove all but one", names))
	}
	return f.numbers(names...)
}

// namedCoefficients returns the distortion coefficients of a file that has a field for each, or nil. It also
// reports whether the lens is a fisheye.
func namedCoefficients(f *fields, m model) (k []float64, isFisheye bool) {
	radial, tangential := "k%d", "p%d"
	if f.has("radial_distortion_1", "radial_distortion_2") { // OpenICC
		radial, tangential = "radial_distortion_%d", "tangential_distortion_%d"
	}
	// terms returns the coefficients whose numbers are given.
	terms := func(format string, numbers ...int) (values []float64) {
		for _, n := range numbers {
			values = append(values, f.number(fmt.Sprintf(format, n)))
		}
		return values
	}
	switch {
	case f.has("mu") && m == fisheye: // VINS counts from the linear term, which is 1
		return terms(radial, 2, 3, 4, 5), true
	case !f.has(fmt.Sprintf(radial, 1)):
		if f.has(fmt.Sprintf(radial, 2)) {
			f.fail(fmt.Errorf("it has a value for "+radial+", and none for "+radial, 2, 1))
		}
		return nil, m == fisheye || m == likelyFisheye
	case f.has("k0"):
		f.fail(errors.New("it counts its distortion coefficients from k0: number them from k1"))
	}
	low, high, p := terms(radial, 1, 2), terms(radial, 3, 4, 5, 6), terms(tangential, 1, 2)
	switch {
	case m == fisheye && anyNonzero(p): // a tool with only four fields keeps k3 and k4 in p1 and p2
	case m == fisheye, m == likelyFisheye && !anyNonzero(p) && f.has(fmt.Sprintf(radial, 4)):
		return slices.Concat(low, high, []float64{0, 0}), true
	case m == unstated && f.has(fmt.Sprintf(radial, 4)) && !f.has(fmt.Sprintf(tangential, 1)):
		f.fail(errors.New("it has k1 to k4 and no p1: if the lens is a fisheye, add distortion_model: equidistant"))
	case high[1] != 0 && !f.has(fmt.Sprintf(radial, 5)) && (f.has("fl_x") || !f.has(fmt.Sprintf(tangential, 1))):
		// Here k4 belongs to the eighth power, as in nerfstudio, and not to the rational model's divisor.
		f.fail(errors.New("it has a pinhole model with four radial terms, where at most k1 to k3 belong: if the lens is a fisheye, add distortion_model: equidistant"))
	}
	return slices.Concat(low, p, high), m == fisheye
}

// refuseUnread refuses a file with numbers under an unknown name that looks like distortion. Missing them
// would silently shift every pose.
func refuseUnread(f *fields) {
	for _, name := range f.names() {
		trial := fields{values: f.values}
		if k := trial.numbers(name); len(k) >= 2 && trial.err == nil && suggestsDistortion(name) {
			f.fail(fmt.Errorf("%s looks like the lens's distortion: write it as distortion_coefficients: [k1, k2, p1, p2, k3]", name))
		}
	}
}
