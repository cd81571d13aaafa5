package table

import (
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// lost reports whether tracking was lost in a row: its flag says so, or part of its pose is missing.
func (r *reader) lost(row row) bool {
	return saysLost(row.cells[tracked]) || !r.complete(&row, posX, posZ) || !r.hasRotation(row)
}

var wordJoiner = strings.NewReplacer(" ", "", "_", "")

// saysLost reports whether a cell of the tracked column means "not tracked".
func saysLost(flag string) bool {
	flag = wordJoiner.Replace(strings.ToLower(flag))
	return strings.HasPrefix(flag, "0") && strings.Trim(flag, "0.,") == "" ||
		slices.Contains([]string{"false", "no", "n", "none", "lost", "invalid", "untracked", "nottracked", "nottracking", "notavailable"}, flag)
}

// dropPlaceholders removes runs of rows in which a logger had no pose, and wrote 0, 0, 0 or a number such
// as -9999. It requires a jump at both ends of the run, because a path that really rests at the origin gets
// there smoothly.
func (r *reader) dropPlaceholders() {
	// Shorter runs are kept. Cleaning drops them as outliers, and a path that is measured from its own
	// start begins with one such row.
	const shortest = 3
	var kept []row
	line := 0
	for from, to := 0, 0; from < len(r.rows); from = to {
		p := r.rows[from].sample.Position
		for to < len(r.rows) && r.rows[to].sample.Position == p {
			to++
		}
		value := r.rows[from].values[posX]
		suspect := to-from >= shortest && p.X == p.Y && p.Y == p.Z && (value == 0 || math.Abs(value) >= 999)
		if suspect && to-from < len(r.rows) && r.jumpsAt(from, -1) && r.jumpsAt(to-1, 1) {
			if line == 0 {
				line = r.rows[from].line
			}
			continue
		}
		kept = append(kept, r.rows[from:to]...)
	}
	if line > 0 && len(kept) >= 2 {
		r.note("skipped rows that leap to a placeholder such as 0, 0, 0, where tracking was lost: %d of %d, the first on line %d (--keep-zeros keeps them)",
			len(r.rows)-len(kept), len(r.rows), line)
		r.rows = kept
	}
}

// jumpsAt reports whether there is a jump from row i to its neighbour, which is the next row if way is 1
// and the previous one if way is -1. The take's end counts as a jump. Otherwise the rows beyond must look
// like a measured path, moving along every axis, and the step to them must be ten times as fast as they
// move.
func (r *reader) jumpsAt(i, way int) bool {
	if i+way < 0 || i+way >= len(r.rows) {
		return true
	}
	held, near := r.rows[i].sample, r.rows[i+way].sample
	speed := func(a, b motion.Sample) float64 { return a.Position.Dist(b.Position) / math.Abs(a.Time-b.Time) }
	for j := i + 2*way; j >= 0 && j < len(r.rows) && (j-i)*way <= 10; j += way {
		far := r.rows[j].sample
		if d := far.Position.Sub(near.Position); d.X != 0 && d.Y != 0 && d.Z != 0 && far.Position != held.Position {
			return speed(held, near) > 10*speed(near, far)
		}
	}
	return false
}
