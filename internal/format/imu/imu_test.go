package imu_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/motion"
)

const header = "t,wx,wy,wz,ax,ay,az\n"

// stored is what testdata/imu.csv holds.
var stored = []imu.Reading{
	{Time: 0.02, Gyroscope: motion.Vec3{X: 0.5, Y: -0.25, Z: 0.125}, Accelerometer: motion.Vec3{X: 0.75, Y: 9.5, Z: -1.5}},
	{Time: 0.04, Gyroscope: motion.Vec3{X: 0.25, Z: -1}, Accelerometer: motion.Vec3{X: 1.25, Y: 9.75, Z: 2}},
	{Time: 0.06, Gyroscope: motion.Vec3{Y: 1.5}, Accelerometer: motion.Vec3{X: -0.5, Y: 10}},
}

// rows writes the stored readings, with factors for the time, the gyroscope and the accelerometer.
func rows(format string, time, turn, push float64) (text string) {
	for _, r := range stored {
		w, a := r.Gyroscope.Scale(turn), r.Accelerometer.Scale(push)
		text += fmt.Sprintf(format, r.Time*time, w.X, w.Y, w.Z, a.X, a.Y, a.Z)
	}
	return text
}

const plainRow = "%g,%g,%g,%g,%g,%g,%g\n"

func isStored(readings []imu.Reading) bool {
	return slices.EqualFunc(readings, stored, func(a, b imu.Reading) bool {
		return math.Abs(a.Time-b.Time)+a.Gyroscope.Dist(b.Gyroscope)+a.Accelerometer.Dist(b.Accelerometer) < 1e-9
	})
}

func TestTheStoredFileOpens(t *testing.T) {
	if log, err := imu.Load("testdata/imu.csv"); err != nil || !isStored(log.Readings) || log.Notes != nil {
		t.Errorf("got %+v, %v", log, err)
	}
}

func TestEveryFormGivesTheSameReadings(t *testing.T) {
	body := rows(plainRow, 1, 1, 1)
	plain := header + body
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for name, c := range map[string]struct{ text, note string }{
		"UTF-16":          {wide, ""},
		"mark and CR LF":  {"\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"), ""},
		"CR":              {strings.ReplaceAll(plain, "\n", "\r"), ""},
		"tabs":            {strings.ReplaceAll(plain, ",", "\t"), ""},
		"spaces":          {"# " + strings.ReplaceAll(plain, ",", "  "), ""},
		"decimal commas":  {strings.NewReplacer(",", ";", ".", ",").Replace(plain), ""},
		"title, comments": {"Visit 3, 2026, 12, 25\n\n" + header + "# at rest\n" + body + "\n,,,,,,\n", ""},
		"order and extra": {"az,note,AY,ax,wz,wy,wx,timestamp,t\n" + rows("%[7]g,ok,%[6]g,%[5]g,%[4]g,%[3]g,%[2]g,17,%[1]g\n", 1, 1, 1), ""},
		"other names":     {"Time,gyro_x,gyro_y,gyro_z,Accel.X,Accel.Y,Accel.Z\n" + body, ""},
		"units":           {"t_ms,wx (°/s),wy (deg/s),wz [deg/s],ax (g),ay (g),az (g)\n" + rows(plainRow, 1e3, 180/math.Pi, 1/9.80665), ""},
		"row of units":    {header + "ns,rad/s,rad/s,rad/s,m/s²,m/s^2,m/s2\n" + rows(plainRow, 1e9, 1, 1), ""},
		"header again":    {strings.Replace(plain, "0.04,", header+"0.04,", 1), ""},
		"repeated time":   {plain + "0.06,1,1,1,1,1,1\n", ""},
		"no header":       {body, "assumed the columns"},
		"null":            {header + "0.01,null,null,null,0,9.8,0\n" + body, "lack a value: 1, the first on line 2"},
		"cut short":       {plain + "0.08,0.1,0.", "line 5: skipped the last row"},
	} {
		log, err := imu.Read([]byte(c.text))
		if notes := strings.Join(log.Notes, ""); err != nil || !isStored(log.Readings) || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %+v, %v", name, log, err)
		}
	}
}

func TestAFaultNamesItsFileItsLineAndItsCause(t *testing.T) {
	body := rows(plainRow, 1, 1, 1)
	for _, c := range []struct {
		text  string
		line  int
		cause string
	}{
		{" \n", 0, "empty"},
		{header, 0, "no rows"},
		{"\x00\x01\x02\x00\x00\x07\x00\x03", 0, "not a text file"},
		{header + "0,0,0,0,0,9.8,0\n", 0, "fewer than two"},
		{header + body + "0.05,0,0,0,0,9.8,0\n", 5, "runs back from 0.06 to 0.05"},
		{header + body + "0.08,0,oops,0,0,9.8,0\n", 5, `"oops" in the column "wy"`},
		{header + body + "0.08,0,0,0,Inf,9.8,0\n", 5, `"Inf" in the column "ax"`},
		{header + "0,1,2\n" + body, 2, "only 3 cells"},
		{header + "0,01,0,0,0,0,9,8,0\n" + body, 2, "9 cells under 7 names"},
		{"t,x,y,z,qx,qy,qz\n" + body, 1, "no column is named wx"},
		{"a,b,c,d,e,f,h\n" + body, 1, "which column is which"},
		{"t,wx,wy,wz,ax,ay,az,ax\n" + body, 1, `two columns are named "ax"`},
		{"t,wx (rpm),wy,wz,ax,ay,az\n" + body, 1, `unknown unit "rpm"`},
		{header + rows(plainRow, 1e3, 1, 1), 3, "milliseconds"},
		{header + rows(plainRow, 1e6, 1, 1), 3, "microseconds"},
		{header + rows(plainRow, 1e9, 1, 1), 3, "nanoseconds"},
		{header + rows(plainRow, 0, 1, 1), 3, "repeat a time"},
	} {
		path := filepath.Join(t.TempDir(), "imu.csv")
		if err := os.WriteFile(path, []byte(c.text), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := imu.Load(path)
		if got, ok := errors.AsType[*fileerr.Error](err); !ok || got.File != path || got.Line != c.line || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q: got %v, want %q on line %d", c.text, err, c.cause, c.line)
		}
	}
}

// during returns a log with ten readings a second in each stretch, given by its start and its end.
func during(stretches ...float64) (log imu.Log) {
	for s := range slices.Chunk(stretches, 2) {
		for tenths := 10 * s[0]; tenths <= 10*s[1]; tenths++ {
			log.Readings = append(log.Readings, imu.Reading{Time: tenths / 10})
		}
	}
	return log
}

func TestAnotherClockIsRefused(t *testing.T) {
	for _, c := range []struct {
		from, to, length float64
		refused          bool
	}{
		{0.1, 30, 30, false}, {-20, 60, 30, false}, {5, 20, 30, false}, {0, 30, 2, false}, {5, 35, 0, false},
		{1.7e9, 1.7e9 + 30, 30, true}, {1.7e9, 1.7e9 + 30, 0, true}, {31, 40, 30, true}, {-9, -1, 30, true}, {12, 42, 30, true},
	} {
		if err := during(c.from, c.to).CheckClock(c.length); (err != nil) != c.refused {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestStretchesWithoutReadings(t *testing.T) {
	got := during(1, 3, 3.3, 4, 6, 8, 20, 21).Uncovered(10)
	if want := [][2]float64{{0, 1}, {4, 6}, {8, 10}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(header + rows(plainRow, 1, 1, 1))
	f.Add("t (ms);wx;wy;wz;ax;ay;az\n" + rows("%g;%g;%g;%g;%g;%g;%g\n", 1e3, 1, 1))
	f.Fuzz(func(t *testing.T, text string) {
		log, err := imu.Read([]byte(text))
		for i := 1; err == nil && i < len(log.Readings); i++ {
			if !(log.Readings[i].Time > log.Readings[i-1].Time) {
				t.Errorf("time does not rise in %v", log.Readings)
			}
		}
	})
}
