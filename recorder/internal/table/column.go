package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/units"
)

// role is what a column holds.
type role int

const (
	timeRole role = iota
	posX
	posY
	posZ
	rotX
	rotY
	rotZ
	rotW
	roll
	pitch
	yaw
	frame
	// fraction holds the nanoseconds beside a time in whole seconds, as in ROS.
	fraction
	markers
	residual
	tracked
	// label is a column that names the body that each row belongs to.
	label
	roles
	unknown role = -1
)

// column is what has been understood of one name in the header.
type column struct {
	name string
	role role
	// body is the part of the name that gives neither the role nor the unit, such as "right_hand" in
	// "RightHand.Position.X (mm)".
	body string
	unit string
	// quaternion says that the name calls the rotation a quaternion. number is the digit in a name such as
	// "q0", or -1.
	quaternion bool
	number     int
	// delta says that the name calls the time a difference, as "dt" does.
	delta bool
	// rodrigues says that the rotation is a rotation vector (an axis times an angle), as OpenCV's rvec is.
	rodrigues bool
}

// vocabulary turns lines of "meaning synonym synonym ..." into a map from word to meaning.
func vocabulary(lines ...string) map[string]string {
	words := map[string]string{}
	for _, line := range lines {
		fields := strings.Fields(line)
		for _, word := range fields {
			words[word] = fields[0]
		}
	}
	return words
}

var unitWords = vocabulary(
	"m meter meters metre metres メートル", "cm centimeter centimeters centimetre centimetres センチ",
	"mm millimeter millimeters millimetre millimetres ミリ ミリメートル", "um μm micron microns", "km", "in inch inches", "ft foot feet",
	"s sec secs second seconds 秒", "ms msec millis millisecond milliseconds ミリ秒", "us μs usec micros microsecond microseconds マイクロ秒",
	"ns nsec nsecs nanos nanosec nanosecond nanoseconds ナノ秒", "min minutes",
	"h hours", "day days", "deg degree degrees ° 度", "rad radian radians ラジアン",
)

// kindWords gives the kind of quantity that a word names. The kind "other" marks columns to ignore.
var kindWords = vocabulary(
	"time timestamp timestamps stamp ts elapsed datetime timecode zeit temps tiempo tempo 時間 時刻 経過時間 タイムスタンプ",
	"position pos p t translation trans tvec location loc coordinate coord 位置 座標",
	"quaternion quat q クォータニオン 四元数", "rotation rot rvec rotvec r orientation ori orient euler angle angles 回転 姿勢 角度",
	"roll ロール", "pitch ピッチ", "yaw heading ヨー", "frame frames フレーム", "markers", "residual", "tracked valid tracking visible",
	"label body device object name id tracker node hand controller joint デバイス 名前",
	"other delta v vel velocity speed acc accel acceleration angular twist gyro scale size force std var cov covariance error 速度 加速度",
)

var kindRoles = map[string]role{
	"time": timeRole, "roll": roll, "pitch": pitch, "yaw": yaw, "frame": frame, "markers": markers, "residual": residual, "tracked": tracked,
}

var (
	camelCase = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z]{2})`)
	// euroc matches the start of EuRoC's names, such as "p_RS_R_x".
	euroc     = regexp.MustCompile(`^([pq])_RS(_R)?_`)
	bracketed = regexp.MustCompile(`[(\[]([^()\[\]]*)[)\]]$`)
	word      = regexp.MustCompile(`[a-zµμà-ÿ]+|[0-9]+|°|(?:ミリ|マイクロ|ナノ)秒|経過時間|位置|座標|回転|姿勢|\p{Han}+|[^\x00-\xff\p{Han}]+`)
	// joinedAxis matches a kind and an axis written as one word, such as "qx" or "xpos".
	joinedAxis = regexp.MustCompile(`^(p|t|q|r|v|pos|position|rot|rotation|quat|quaternion|euler|loc|ori|tvec|rvec)([xyzw])$|^([xyzw])(pos|position|rot|rotation|quat)$`)
)

// words splits a name into lower-case words, at punctuation, at capitals and between a kind and its axis.
func words(name string) (list []string) {
	for _, w := range word.FindAllString(strings.ToLower(camelCase.ReplaceAllString(name, "$1$3 $2$4")), -1) {
		if m := joinedAxis.FindStringSubmatch(w); m != nil {
			list = append(list, m[1]+m[4], m[2]+m[3])
		} else {
			list = append(list, w)
		}
	}
	return list
}

// newColumn works out a column's role, body and unit from its name. It takes out the unit, then the axis,
// and then the word for the kind. The words that are left name the body.
func newColumn(name string) column {
	c := column{name: name, role: unknown, number: -1}
	list := c.takeUnit(euroc.ReplaceAllString(strings.TrimSpace(name), "${1}_"))
	if len(list) > 0 && slices.Contains([]string{"dt", "deltat", "deltatime", "timedelta", "frametime"}, strings.Join(list, "")) {
		c.role, c.delta = timeRole, true
		return c
	}
	if n := len(list); n > 0 && (list[n-1] == "state" || list[n-1] == "status") && slices.ContainsFunc(list, func(w string) bool { return kindWords[w] == "tracked" }) {
		list = list[:n-1]
	}
	c.rodrigues = slices.Contains(list, "rvec") || slices.Contains(list, "rotvec")
	axis := -1
	for i := len(list) - 1; i >= 0 && axis < 0; i-- {
		if len(list[i]) == 1 && strings.Contains("xyzw", list[i]) {
			axis, list = strings.Index("xyzw", list[i]), slices.Delete(list, i, i+1)
		}
	}
	if n := len(list); axis < 0 && n >= 2 && kindWords[list[n-2]] == "quaternion" && len(list[n-1]) == 1 && list[n-1] <= "4" {
		c.number, axis, list = int(list[n-1][0]-'0'), 0, list[:n-1]
	}

	// A single letter gives the kind only if no longer word does. So "R_pos_x" is the position of the body
	// R, not a rotation.
	kind, letter := "", -1
	var rest []string
	for _, w := range list {
		switch k := kindWords[w]; {
		case k == "other" && (len(w) > 1 || len(rest) == 0):
			return c
		case k == "" || k == "label" || k == "other":
			rest = append(rest, w)
		case len(w) == 1:
			letter, rest = len(rest), append(rest, w)
		case kind == "" || k != "rotation" && k != "tracked":
			kind = k
		}
	}
	if kind == "" && letter >= 0 {
		kind = kindWords[rest[letter]]
		if rest[letter] == "t" && axis < 0 {
			kind = "time"
		}
		rest = slices.Delete(rest, letter, letter+1)
	}
	c.body, c.quaternion = strings.Join(rest, "_"), kind == "quaternion"

	named, isNamed := kindRoles[kind]
	switch {
	case isNamed && (axis < 0 || named >= roll && named <= yaw):
		c.role = named
	case axis >= 0 && (kind == "quaternion" || kind == "rotation" || kind == "" && (axis == 3 || units.Angle[c.unit] > 0)):
		c.role = rotX + role(axis)
	case axis >= 0 && axis < 3 && (kind == "position" || kind == ""):
		c.role = posX + role(axis)
	case len(list) == 0 && units.Time[c.unit] > 0:
		c.role = timeRole
	case kind == "" && len(list) > 0 && kindWords[list[len(list)-1]] == "label":
		c.role = label
	}
	return c
}

// takeUnit sets the column's unit, which may be in brackets or be the last word. It returns the name's
// other words.
func (c *column) takeUnit(name string) []string {
	if m := bracketed.FindStringSubmatch(name); m != nil {
		inside := strings.ToLower(strings.TrimSpace(m[1]))
		if len(inside) != 1 || !strings.Contains("xyzw01234", inside) {
			c.unit = unitWords[inside]
			if c.unit == "" && inside != "-" {
				c.unit = inside
			}
			return words(strings.TrimSuffix(name, m[0]))
		}
	}
	list := words(name)
	if n := len(list); n > 0 && unitWords[list[n-1]] != "" && !slices.Contains([]string{"foot", "h", "hours", "day", "days"}, list[n-1]) {
		c.unit, list = unitWords[list[n-1]], list[:n-1]
		return slices.DeleteFunc(list, func(w string) bool { return w == "in" })
	}
	return list
}
