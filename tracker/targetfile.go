package tracker

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

const targetVersion = 1

var (
	//go:embed targets/cube.json
	cubeJSON []byte
	//go:embed targets/anchor.json
	anchorJSON []byte
)

// DefaultCube returns the cube that `mrrecord print` makes: 70 mm, with markers 0 to 5 of 5X5_50.
func DefaultCube() Target { return builtIn(cubeJSON) }

// DefaultAnchor returns the anchor sheet that `mrrecord print` makes: markers 10 to 15 of 5X5_50.
// Its origin is the sheet's centre, +Y points out of the paper and -Z to the top of the page.
func DefaultAnchor() Target { return builtIn(anchorJSON) }

// DefaultBoard returns the calibration board that `mrrecord print` makes: markers 20 to 49 of 5X5_50,
// 30 mm wide, in five columns. Its frame lies as the anchor's does.
func DefaultBoard() Target {
	const half, pitch = 0.015, 0.0375
	board := Target{Dictionary: "5X5_50"}
	for i := range 30 {
		x, z := (float64(i%5)-2)*pitch, (float64(i/5)-2.5)*pitch
		board.Markers = append(board.Markers, Marker{20 + i, [4]motion.Vec3{
			{X: x - half, Z: z - half}, {X: x + half, Z: z - half}, {X: x + half, Z: z + half}, {X: x - half, Z: z + half},
		}})
	}
	return board
}

func builtIn(data []byte) Target {
	target, err := ParseTarget(data)
	if err != nil {
		panic(err)
	}
	return target
}

// targetFile is a target as its file gives it. The numbers are pointers, so that null is not taken for
// zero.
type targetFile struct {
	Version    int
	Dictionary Dictionary
	Markers    []markerEntry
	Points     []struct {
		Name     string
		Position []*float64
	}
}

type markerEntry struct {
	ID      *float64 // NumPy and MATLAB write 7.0
	Corners [][]*float64
}

// LoadTarget reads and validates a target file.
func LoadTarget(path string) (Target, error) { return load(path, ParseTarget) }

// ParseTarget reads and validates the JSON of a target, or the YAML of an ArUco library board.
func ParseTarget(data []byte) (Target, error) {
	var file targetFile
	var err error
	if text := plainText(data); bytes.Contains(text, []byte("aruco_bc_markers")) {
		file, err = parseBoard(text)
	} else if !bytes.Contains(text, []byte("corners")) && isCameraFile(data) {
		err = errors.New("it is a camera file, and not a target: give the JSON that `mrrecord print` or `mrrecord measure` wrote")
	} else {
		err = unmarshalJSON(text, &file)
	}
	if err != nil {
		return Target{}, err
	}
	if file.Version > targetVersion {
		return Target{}, fmt.Errorf("the target has version %d, and this Kiseki reads version %d: upgrade it", file.Version, targetVersion)
	}
	target := Target{Dictionary: file.Dictionary}
	for i, entry := range file.Markers {
		if entry.ID == nil || *entry.ID != float64(int32(*entry.ID)) || len(entry.Corners) != 4 {
			return Target{}, fmt.Errorf(`entry %d of "markers" needs an "id", a whole number, and four "corners"`, i+1)
		}
		marker := Marker{ID: int(*entry.ID)}
		for j, corner := range entry.Corners {
			marker.Corners[j], err = vector(corner)
			if err != nil {
				return Target{}, fmt.Errorf("marker %d, corner %d: %w", marker.ID, j+1, err)
			}
		}
		target.Markers = append(target.Markers, marker)
	}
	for _, entry := range file.Points {
		position, err := vector(entry.Position)
		if err != nil {
			return Target{}, fmt.Errorf("point %q: %w", entry.Name, err)
		}
		target.Points = append(target.Points, Landmark{entry.Name, position})
	}
	return target, target.Validate()
}

func vector(v []*float64) (motion.Vec3, error) {
	if len(v) != 3 || v[0] == nil || v[1] == nil || v[2] == nil {
		return motion.Vec3{}, errors.New("write it as [x, y, z] in metres")
	}
	return motion.Vec3{X: *v[0], Y: *v[1], Z: *v[2]}, nil
}

// JSON returns the target's file, with one marker on each line and coordinates rounded to a micrometre.
func (t Target) JSON() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "{\n  \"version\": %d,\n  \"dictionary\": %q", targetVersion, t.Dictionary)
	list := func(key string, lines []string) {
		if len(lines) > 0 {
			fmt.Fprintf(&out, ",\n  %q: [\n    %s\n  ]", key, strings.Join(lines, ",\n    "))
		}
	}
	var markers, points []string
	for _, m := range t.Markers {
		markers = append(markers, fmt.Sprintf(`{"id": %d, "corners": [%s]}`, m.ID, formatVectors(m.Corners[:]...)))
	}
	for _, p := range t.Points {
		name, _ := json.Marshal(p.Name) // a string always has an encoding
		points = append(points, fmt.Sprintf(`{"name": %s, "position": %s}`, name, formatVectors(p.Position)))
	}
	list("markers", markers)
	list("points", points)
	return append(out.Bytes(), "\n}\n"...)
}

func formatVectors(vectors ...motion.Vec3) string {
	number := func(x float64) string {
		return strconv.FormatFloat(math.Round(x*1e6)/1e6+0, 'f', -1, 64) // adding zero turns -0 into 0
	}
	parts := make([]string, len(vectors))
	for i, v := range vectors {
		parts[i] = fmt.Sprintf("[%s, %s, %s]", number(v.X), number(v.Y), number(v.Z))
	}
	return strings.Join(parts, ", ")
}
