//go:build linux && !race

package e2e

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
)

// checkWalk compares a take's positions with a path that is shifted, and returns its rows' times.
func checkWalk(t *testing.T, take string, path *testroom.Path, shift motion.Vec3, metres float64) (times []float64) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(take)).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		var v [4]float64
		for i := range v {
			v[i], err = strconv.ParseFloat(row[i], 64)
			must(t, err)
		}
		if off := path.At(v[0]).Position.Add(shift).Dist(motion.Vec3{X: v[1], Y: v[2], Z: v[3]}); off > metres {
			t.Errorf("the camera is %.0f mm off at %.2f s", 1000*off, v[0])
		}
		times = append(times, v[0])
	}
	return times
}

func TestHeavyAWalkIsLocatedAndPlays(t *testing.T) {
	t.Parallel()
	path := testroom.NewPath(motion.Vec3{X: -0.25, Y: 0.5, Z: 0.55}, motion.Vec3{}, 1).Walk(motion.Vec3{X: 0.3, Y: 0.5, Z: 0.55}, motion.Vec3{}, 3)
	visit := testroom.NewVisit(testroom.NewRoom(testroom.Gallery, 5, 4.5, 1), path, testroom.Tablet(480, 360, 0))
	visit.FPS = 10
	dir := t.TempDir()
	must(t, visit.Write(dir))
	in := func(name string) string { return filepath.Join(dir, name) }
	locate := func(t *testing.T, video string, arguments ...string) string {
		return run(t, "mrrecord", append([]string{"locate", in(video), "-o", "-"}, arguments...)...)
	}
	convert := func(t *testing.T, to string, arguments ...string) {
		arguments = append([]string{"-v", "error", "-i", in("video.mp4")}, arguments...)
		write(t, dir, to, string(testvideo.Run(t, "ffmpeg", append(arguments, "pipe:1")...)))
	}
	given := []string{"--camera", in("camera.yml"), "--imu", in("imu.csv")}
	whole := locate(t, "video.mp4", given...)
	if times := checkWalk(t, whole, path, motion.Vec3{}, 0.02); len(times) != visit.Frames() {
		t.Errorf("%d of %d frames were located", len(times), visit.Frames())
	}

	t.Run("no row depends on a later frame", func(t *testing.T) {
		convert(t, "short.mp4", "-c", "copy", "-frames:v", "20", "-f", "mp4", "-movflags", "frag_keyframe+empty_moov")
		// Copying may leave out some of the last frames, which are stored out of order.
		const rows = 15
		short := strings.Split(locate(t, "short.mp4", given...), "\n")
		if len(short) < rows || !strings.HasPrefix(whole, strings.Join(short[:rows], "\n")) {
			t.Errorf("the start of the video gives\n%s\nand the whole\n%s", short, whole)
		}
	})
	t.Run("a browser's recording, cut off and with no calibration", func(t *testing.T) {
		convert(t, "visit.webm", "-vf", "select='mod(n+1,4)'", "-fps_mode", "vfr", "-c:v", "libvpx", "-deadline", "realtime", "-b:v", "3M", "-live", "1", "-f", "webm")
		testvideo.Rewrite(t, in("visit.webm"), in("visit.webm"), func(data []byte) []byte { return data[:len(data)*4/5] })
		times := checkWalk(t, locate(t, "visit.webm", "--fov", "67deg", "--imu", in("imu.csv")), path, motion.Vec3{}, 0.04)
		if len(times) < 10 || math.Abs(times[3]-0.4) > 0.002 {
			t.Errorf("the take has rows at %v", times)
		}
	})
	t.Run("a start takes the place of the anchor", func(t *testing.T) {
		// The start is in a frame that lies 5 m along X from the sheet's, and its later rows are wrong.
		start, shift := "t,x,y,z,qx,qy,qz,qw\n", motion.Vec3{X: 5}
		for i := range 100 {
			pose := path.At(min(float64(i)/30, 2))
			p, q := pose.Position.Add(shift), pose.Rotation
			start += fmt.Sprintf("%f,%f,%f,%f,%f,%f,%f,%f\n", float64(i)/30, p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W)
		}
		take := locate(t, "video.mp4", "--camera", in("camera.yml"), "--start", write(t, dir, "start.csv", start))
		if times := checkWalk(t, take, path, shift, 0.02); len(times) != visit.Frames() {
			t.Errorf("the take has rows at %v", times)
		}
	})
	t.Run("an anchor that is never seen is explained", func(t *testing.T) {
		convert(t, "first.mp4", "-frames:v", "1", "-f", "mp4", "-movflags", "frag_keyframe+empty_moov")
		fails(t, "leave out --mirror", "mrrecord", "locate", in("first.mp4"), "--mirror", "-o", in("none.csv"))
		if _, err := os.Stat(in("none.csv")); err == nil {
			t.Error("a take was written")
		}
	})
	t.Run("the take plays where it was recorded", func(t *testing.T) {
		// The second clip glides over a second in which the camera was lost.
		lines := strings.SplitAfter(whole, "\n")
		run(t, "mrrecord", "fit", write(t, dir, "whole.csv", whole), "-o", in("whole.lua"))
		run(t, "mrrecord", "fit", write(t, dir, "lost.csv", strings.Join(lines[:11], "")+strings.Join(lines[21:], "")), "--max-gap", "3s", "-o", in("lost.lua"))
		script := ""
		for _, name := range []string{"whole", "lost"} {
			script += fmt.Sprintf(`scene.spawn{ name = %q, shape = "cone" }:play(require(%[1]q), { place = "recorded", pingpong = true, speed = 2 })`+"\n", name)
		}
		for name, points := range watch(t, serve(t, write(t, dir, "main.lua", script)), 200) {
			var worst, span float64
			for _, p := range points {
				nearest := math.Inf(1)
				for at := 0.0; at < path.Duration(); at += 0.02 {
					nearest = min(nearest, p.Dist(path.At(at).Position))
				}
				worst, span = max(worst, nearest), max(span, p.Dist(points[0]))
			}
			if worst > 0.04 || span < 0.15 {
				t.Errorf("%s: the points are up to %.0f mm off the walk, and span %.0f mm", name, 1000*worst, 1000*span)
			}
		}
	})
}
