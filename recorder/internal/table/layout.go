package table

import (
	"slices"
	"strings"
)

// layout says which column has each role, with -1 for none.
type layout struct {
	at [roles]int
	// bodyChosen says that the Body option has matched a group of columns. It is then not looked for among
	// the rows' labels.
	bodyChosen bool
}

// assignColumns chooses a body, and finds the column for each of its roles.
func (r *reader) assignColumns() error {
	body, err := r.chooseBody()
	if err != nil {
		return err
	}
	for role := range roles {
		r.at[role] = -1
	}
	rotated := r.rotationBody(body)
	for i, c := range r.columns {
		switch isRotation := c.role >= rotX && c.role <= yaw; {
		case c.role == unknown || c.number >= 0:
		case c.role == timeRole || c.role == frame || c.role == label:
			if old := r.at[c.role]; old < 0 || !c.delta && (r.columns[old].delta || c.body == "" && r.columns[old].body != "") {
				r.at[c.role] = i
			}
		case isRotation && c.body != rotated:
		case !isRotation && c.body != body && (c.role <= posZ || c.body != "" && c.body != "is" && c.body != body+"_is"):
		case r.at[c.role] < 0:
			r.at[c.role] = i
		case isRotation && c.quaternion != r.columns[r.at[c.role]].quaternion:
			// If there are both Euler angles and a quaternion, use the quaternion.
			if c.quaternion {
				r.at[c.role] = i
			}
		case c.role <= yaw:
			return fault("the columns %d, %q, and %d, %q, seem to hold the same thing",
				r.at[c.role]+1, r.columns[r.at[c.role]].name, i+1, c.name).WithRemedy(columnsRemedy, optionColumns)
		}
	}
	r.placeFraction()
	if err := r.placeNumbered(rotated); err != nil {
		return err
	}
	return r.checkLayout()
}

// bodiesWith returns the bodies that have a column with a role from first to last.
func (r *reader) bodiesWith(first, last role) (bodies []string) {
	for _, c := range r.columns {
		if c.role >= first && c.role <= last && !slices.Contains(bodies, c.body) {
			bodies = append(bodies, c.body)
		}
	}
	return bodies
}

func sameBody(a, b string) bool { return strings.Join(words(a), "") == strings.Join(words(b), "") }

// chooseBody returns the body whose columns are read. It is "" for columns that name no body.
func (r *reader) chooseBody() (string, error) {
	bodies := r.bodiesWith(posX, posX)
	for _, body := range bodies {
		if r.Body != "" && (sameBody(body, r.Body) || body == newColumn(r.Body+" position x").body && body != "" || body == "" && r.Body == "-") {
			r.bodyChosen = true
			return body, nil
		}
	}
	switch {
	case len(bodies) == 0:
		return "", fault("no column holds x").WithRemedy(columnsRemedy, optionColumns)
	case len(bodies) == 1 && (r.Body == "" || len(r.bodiesWith(label, label)) > 0):
		return bodies[0], nil
	case len(bodies) == 1 && bodies[0] == "":
		return "", fault("there is no body %q", r.Body).
			WithRemedy("the file has only one, with no name, so leave out --body", optionBody)
	case r.Body == "" && slices.Contains(bodies, ""):
		return "", nil // plain x, y, z; the others are listed as not used
	case r.Body != "":
		return "", r.unknownBody(bodies)
	}
	return "", fault("the file holds several bodies").WithRemedy("choose one of "+list(bodies)+" with --body", optionBody)
}

// unknownBody is the error for a Body option that names none of the file's bodies.
func (r *reader) unknownBody(bodies []string) error {
	return fault("there is no body %q", r.Body).WithRemedy("give --body one of "+list(bodies), optionBody)
}

// rotationBody returns the body name of the rotation columns that go with a body's position. That is
// usually the same name. But a file with one body may name it in only one of the two, as in
// "x,y,z,cam_yaw".
func (r *reader) rotationBody(body string) string {
	rotated := r.bodiesWith(rotX, yaw)
	if len(rotated) == 1 && len(r.bodiesWith(posX, posX)) == 1 && (body == "" || rotated[0] == "") {
		return rotated[0]
	}
	return body
}

// placeFraction finds a column of nanoseconds that follows a column of seconds with the same name.
func (r *reader) placeFraction() {
	if i := r.at[timeRole]; i >= 0 && i+1 < len(r.columns) && r.Rate == 0 {
		if whole, next := r.columns[i], r.columns[i+1]; whole.unit == "s" && next.unit == "ns" && next.role == timeRole && next.body == whole.body {
			r.at[fraction] = i + 1
		}
	}
}

// placeNumbered assigns columns named q0 to q3, or q1 to q4, in the order that the Quaternion option gives.
func (r *reader) placeNumbered(body string) error {
	var numbered []int
	for i, c := range r.columns {
		if c.number >= 0 && c.body == body {
			numbered = append(numbered, i)
		}
	}
	if len(numbered) != 4 || r.at[rotW] >= 0 {
		return nil
	}
	slices.SortStableFunc(numbered, func(a, b int) int { return r.columns[a].number - r.columns[b].number })
	order := r.Quaternion
	if order == "" {
		return fault("the columns %q to %q do not say which is w", r.columns[numbered[0]].name, r.columns[numbered[3]].name).
			WithRemedy("give --quaternion wxyz or --quaternion xyzw", optionQuaternion)
	}
	for i, column := range numbered {
		r.at[rotX+role(strings.IndexByte("xyzw", order[i]))] = column
	}
	return nil
}

// count returns how many of the roles from first to last have a column.
func (l layout) count(first, last role) (n int) {
	for role := first; role <= last; role++ {
		if l.at[role] >= 0 {
			n++
		}
	}
	return n
}

// ignore leaves the roles from first to last without a column.
func (r *reader) ignore(first, last role) {
	for role := first; role <= last; role++ {
		r.at[role] = -1
	}
}

// checkLayout returns an error if the time, the position or the rotation lacks a column. It keeps only one
// form of rotation, and notes the columns that are not used.
func (r *reader) checkLayout() error {
	if r.Rate > 0 {
		r.ignore(timeRole, timeRole)
	} else {
		r.ignore(frame, frame)
	}
	if r.Rate == 0 && r.at[timeRole] < 0 {
		return fault("no column holds the time").
			WithRemedy("give the rows a second with --rate, or "+columnsRemedy, optionRate, optionColumns)
	}
	switch parts := r.count(rotX, rotW); {
	case parts == 4:
		r.ignore(roll, yaw)
	case parts == 3 && r.at[rotW] < 0 && !r.columns[r.at[rotX]].quaternion:
		r.ignore(roll, yaw)
	case parts > 0:
		return fault("the rotation has only %d of its columns", parts).WithRemedy(columnsRemedy, optionColumns)
	}
	var unused []string
	for i, c := range r.columns {
		otherBody := r.bodyChosen && c.role != unknown && c.role != timeRole
		if c.name != "" && c.name != "-" && !otherBody && !slices.Contains(r.at[:], i) {
			unused = append(unused, c.name)
		}
	}
	if r.at[posY] < 0 || r.at[posZ] < 0 && len(unused) > 0 {
		return fault("the position lacks its y or z column").WithRemedy(columnsRemedy, optionColumns)
	}
	if r.at[posZ] < 0 {
		r.note("no z column: the path lies in the plane z = 0")
	}
	if r.count(rotX, yaw) == 0 {
		r.note("no rotation columns: the clip has positions alone")
	}
	if len(unused) > 0 {
		r.note("columns not used: %s", list(unused))
	}
	return nil
}
