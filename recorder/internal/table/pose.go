package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/units"
	"github.com/kiseki-mr/kiseki/motion"
)

// titleUnit finds a unit in a title, as in "Units: mm" or "positions in cm".
var titleUnit = regexp.MustCompile(`(?i)(?:units?|単位)[\s:=,;"]+(?:are |in )?([\pL]+)|\b(?:in) (mm|cm|(?:milli|centi)met\w+)\b`)

// lengthUnit returns the stated unit of a position's column, or "" if none is stated. It looks at the Unit
// option, the column's name, the names of the other position columns and the title, in that order.
func (r *reader) lengthUnit(axis role) string {
	unit := r.Unit
	for _, role := range []role{axis, posX, posY, posZ} {
		if r.at[role] >= 0 {
			unit = cmp.Or(unit, r.columns[r.at[role]].unit)
		}
	}
	if unit != "" {
		return unit
	}
	for _, m := range titleUnit.FindAllStringSubmatch(r.title, -1) {
		if unit := unitWords[strings.ToLower(m[1]+m[2])]; units.Length[unit] > 0 {
			return unit
		}
	}
	return ""
}

func (r *reader) readPositions() error {
	var scale [3]float64
	for axis := range scale {
		unit := r.lengthUnit(posX + role(axis))
		scale[axis] = units.Length[cmp.Or(unit, "m")]
		if scale[axis] == 0 {
			return fault("the position has the unknown unit %q", unit).WithRemedy("give --unit m, cm or mm", optionUnit)
		}
	}
	for i := range r.rows {
		v, p := &r.rows[i].values, &r.rows[i].sample.Position
		p.X, p.Y = v[posX]*scale[0], v[posY]*scale[1]
		if r.at[posZ] >= 0 {
			p.Z = v[posZ] * scale[2]
		}
	}
	if unit := r.lengthUnit(posX); unit != "" && r.Unit == "" && r.columns[r.at[posX]].unit == "" {
		r.note("lengths: took the unit %s from the title or another column (--unit changes that)", unit)
	}
	return nil
}

// wornOrHeld matches the names of bodies that stay within a room.
var wornOrHeld = regexp.MustCompile(`head|hand|hmd|controller`)

// checkSpeed tests the assumption that lengths with no stated unit are metres. It returns an error if the
// path would then be too fast or too far away.
func (r *reader) checkSpeed() error {
	if r.lengthUnit(posX) != "" {
		return nil
	}
	// Speeds are taken over a tenth of a second or more, so that noise does not count.
	var speeds, reaches []float64
	from := r.rows[0].sample
	for _, row := range r.rows {
		s := row.sample
		reaches = append(reaches, s.Position.Dist(r.rows[len(r.rows)/2].sample.Position))
		if s.Time-from.Time >= 0.1 {
			speeds, from = append(speeds, s.Position.Dist(from.Position)/(s.Time-from.Time)), s
		}
	}
	const fastest = 20 // metres a second: beyond any hand
	if speed := quantile(speeds, 0.75); speed > fastest {
		return fault("the lengths have no unit, and as metres the path would move at %.0f m/s", speed).
			WithRemedy("give --unit mm, cm or m", optionUnit)
	}
	if far := r.rows[len(r.rows)/2].sample.Position.Len(); far > 50 && wornOrHeld.MatchString(r.columns[r.at[posX]].body) {
		return fault("the lengths have no unit, and as metres the body would be %.0f m from the room's origin", far).
			WithRemedy("give --unit mm, cm or m", optionUnit)
	}
	r.note("lengths: assumed m, which makes the path reach %.3g m from its middle (--unit changes that)", quantile(reaches, 0.95))
	return nil
}

func (r *reader) readRotations() error {
	if r.at[rotW] < 0 && r.at[rotX] >= 0 && r.columns[r.at[rotX]].rodrigues {
		return r.readRotationVectors()
	}
	if r.at[rotW] < 0 {
		return r.readEuler()
	}
	for i := range r.rows {
		row := &r.rows[i]
		q := motion.Quat{X: row.values[rotX], Y: row.values[rotY], Z: row.values[rotZ], W: row.values[rotW]}
		if length := math.Sqrt(q.Dot(q)); math.Abs(length-1) > 0.1 {
			return faultAt(row.line, "the quaternion's length is %.3g and not 1", length).
				WithRemedy("mend the line, or if these are other columns, "+columnsRemedy, optionColumns)
		}
		row.sample.Rotation = q.Unit()
	}
	return nil
}

func (r *reader) readRotationVectors() error {
	units, err := r.angleUnits([3]role{rotX, rotY, rotZ})
	for i := range r.rows {
		v := &r.rows[i].values
		r.rows[i].sample.Rotation = motion.Exp(motion.Vec3{X: v[rotX] * units[0], Y: v[rotY] * units[1], Z: v[rotZ] * units[2]})
	}
	return err
}

// readEuler reads Euler angles. The columns may be named for their axes, or be named yaw, pitch and roll,
// which are the first, second and third rotation of the order. If there are no such columns, every row gets
// the identity.
func (r *reader) readEuler() error {
	order, turns := cmp.Or(r.Euler, "zyx"), [3]role{yaw, pitch, roll}
	var axes [3]motion.Vec3
	for i := range turns {
		axis := role(order[i] - 'x')
		axes[i] = [3]motion.Vec3{{X: 1}, {Y: 1}, {Z: 1}}[axis]
		if r.at[rotX] >= 0 {
			turns[i] = rotX + axis
		}
	}
	units, err := r.angleUnits(turns)
	if err != nil {
		return err
	}
	if r.count(rotX, yaw) > 0 && r.Euler == "" {
		r.note("Euler angles: assumed the order zyx, that is yaw about Z, then pitch about the new Y, then roll (--euler changes that; Unity's is yxz)")
	}
	for i := range r.rows {
		q := motion.Identity()
		for j, role := range turns {
			if r.at[role] >= 0 {
				q = q.Mul(motion.Exp(axes[j].Scale(r.rows[i].values[role] * units[j])))
			}
		}
		r.rows[i].sample.Rotation = q
	}
	return nil
}

// angleUnits returns the size of each angle column's unit, in radians. If no unit is stated, it assumes
// degrees if any value is beyond 2π, and otherwise radians.
func (r *reader) angleUnits(turns [3]role) (sizes [3]float64, err error) {
	var stated [3]string
	largest := 0.0
	for i, role := range turns {
		if r.at[role] >= 0 {
			values := r.values(role)
			stated[i], largest = r.columns[r.at[role]].unit, max(largest, slices.Max(values), -slices.Min(values))
		}
	}
	assumed := ""
	if cmp.Or(r.AngleUnit, cmp.Or(stated[:]...)) == "" {
		assumed = "rad"
		if largest > 2*math.Pi+0.01 {
			assumed = "deg"
		}
		if largest > 0 {
			r.note("angles: assumed %s, as the largest is %.3g (--angle-unit changes that)", assumed, largest)
		}
	}
	for i := range sizes {
		unit := cmp.Or(r.AngleUnit, stated[i], cmp.Or(stated[:]...), assumed)
		sizes[i] = units.Angle[unit]
		if sizes[i] == 0 {
			return sizes, fault("the angles have the unknown unit %q", unit).WithRemedy("give --angle-unit deg or rad", optionAngleUnit)
		}
	}
	return sizes, nil
}
