package packed

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

const maxProps = 9

// Prop is a camera or a light that moves with the figure.
type Prop struct {
	Name  string
	Light bool
}

// column describes a column of a prop's CSV file. fallback is its value if the file leaves it out, or NaN
// if it is required. tolerance bounds its compression error, and limit its magnitude.
type column struct {
	name                       string
	fallback, tolerance, limit float64
}

var (
	positionColumns = []column{{"x", math.NaN(), 5e-4, 1e6}, {"y", math.NaN(), 5e-4, 1e6}, {"z", math.NaN(), 5e-4, 1e6}}
	cameraColumns   = slices.Concat(positionColumns, []column{
		{"qx", math.NaN(), 2e-4, 1.01}, {"qy", math.NaN(), 2e-4, 1.01}, {"qz", math.NaN(), 2e-4, 1.01}, {"qw", math.NaN(), 2e-4, 1.01},
		{"fov", 60, 0.02, 170},
	})
	lightColumns = slices.Concat(positionColumns, []column{
		{"r", 1, 4e-3, 1}, {"g", 1, 4e-3, 1}, {"b", 1, 4e-3, 1}, {"intensity", 1, 4e-3, 1e4},
	})
)

func (p Prop) columns() []column {
	if p.Light {
		return lightColumns
	}
	return cameraColumns
}

// Track is a prop's values over time. Each row holds a time and then the value of each column.
type Track struct {
	Prop
	rows [][]float64
}

// comment matches a line that starts with #, unless that is a spreadsheet's error such as #N/A.
var comment = regexp.MustCompile(`(?m)^#($|[^A-Z\n].*|[A-Z]+($|[ :a-z].*))`)

// ReadTrack reads a prop's CSV file, which must have a header. Time counts from the earliest row.
func ReadTrack(prop Prop, data []byte) (Track, error) {
	track := Track{Prop: prop}
	track.Name = strings.ToValidUTF8(prop.Name, "?")
	if len(track.Name) > bvh.MaxName {
		return track, fmt.Errorf("its name is longer than %d bytes", bvh.MaxName)
	}
	data = comment.ReplaceAll(text.UnixLines(text.Decode(data)), nil)
	table := csv.NewReader(bytes.NewReader(data))
	// Spreadsheets in some locales separate fields with semicolons or tabs.
	if first, _, _ := bytes.Cut(bytes.TrimSpace(data), []byte("\n")); bytes.ContainsAny(first, ";\t") {
		table.Comma = rune(first[bytes.IndexAny(first, ";\t")])
	}
	columns := append([]column{{"t", math.NaN(), 0, 1e12}}, prop.columns()...)
	header, _ := table.Read()
	fieldIndex := make([]int, len(columns))
	for i, c := range columns {
		fieldIndex[i] = slices.IndexFunc(header, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), c.name) })
		if fieldIndex[i] < 0 && math.IsNaN(c.fallback) {
			return track, fileerr.At("", 1, "the column %q is missing", c.name).
				WithRemedy("a camera's header is t,x,y,z,qx,qy,qz,qw[,fov] and a light's t,x,y,z[,r,g,b,intensity]")
		}
	}
	for record, err := table.Read(); !errors.Is(err, io.EOF); record, err = table.Read() {
		if strings.TrimSpace(strings.Join(record, "")) == "" && record != nil {
			continue
		} else if err != nil {
			return track, err
		}
		row := make([]float64, len(columns))
		for i, c := range columns {
			row[i] = c.fallback
			if fieldIndex[i] < 0 {
				continue
			}
			field := strings.TrimSpace(record[fieldIndex[i]])
			row[i], err = strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
			if err != nil || !(math.Abs(row[i]) <= c.limit) {
				line, _ := table.FieldPos(fieldIndex[i])
				return track, fileerr.At("", line, "%s is %.40q", c.name, field).
					WithRemedy(fmt.Sprintf("give a number of up to %g", c.limit))
			}
		}
		track.rows = append(track.rows, row)
	}
	if len(track.rows) == 0 {
		return track, errors.New("there are no rows under the header")
	}
	slices.SortStableFunc(track.rows, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) })
	if !prop.Light {
		track.alignSigns()
	}
	return track, nil
}

// alignSigns negates a camera's quaternions as needed to keep each one close to the one before, so that
// their components can be interpolated and compressed separately.
func (t Track) alignSigns() {
	for i, row := range t.rows[1:] {
		q, before := row[4:8], t.rows[i][4:8]
		if q[0]*before[0]+q[1]*before[1]+q[2]*before[2]+q[3]*before[3] < 0 {
			q[0], q[1], q[2], q[3] = -q[0], -q[1], -q[2], -q[3]
		}
	}
}

// encode resamples the track linearly at count frames from the frame first, and compresses the result.
func (t Track) encode(first, count int, frameTime float64) ([]byte, error) {
	var series [][]float64
	var tolerances []float64
	for _, c := range t.columns() {
		series, tolerances = append(series, make([]float64, count)), append(tolerances, c.tolerance)
	}
	for f := range count {
		time := t.rows[0][0] + float64(first+f)*frameTime
		next := sort.Search(len(t.rows), func(i int) bool { return t.rows[i][0] > time })
		a, b, u := t.rows[next-1], t.rows[next-1], 0.0
		if next < len(t.rows) {
			b = t.rows[next]
			u = (time - a[0]) / (b[0] - a[0])
		}
		for i := range series {
			series[i][f] = a[i+1] + u*(b[i+1]-a[i+1])
		}
	}
	return codec.EncodeScalars(series, tolerances)
}
