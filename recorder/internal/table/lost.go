package table

import (
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// lost reports whether a row says that tracking was lost, by a flag or by what it lacks.
func (r *reader) lost(row row) bool {
	return saysLost(row.cells[tracked]) || !r.complete(&row, posX, posZ) || !r.hasRotation(row)
}

var wordJoiner = strings.NewReplacer(" ", "", "_", "")

func saysLost(flag string) bool {
	flag = wordJoiner.Replace(strings.ToLower(flag))
	return strings.HasPrefix(flag, "0") && strings.Trim(flag, "0.,") == "" ||
		slices.Contains([]string{"false", "no", "n", "none", "lost", "invalid", "untracked", "nottracked", "nottracking", "notavailable"}, flag)
}

// dropPlaceholders leaves out the rows in which a logger wrote 0, 0, 0 or a number such as -9999 for
// want of a pose. A path that really rests at the origin gets there without a leap.
func (r *reader) dropPlaceholders() {
	const shortest = 3 // cleaning drops fewer, and a path counted from its start begins with one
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

// jumpsAt reports whether the take ends beside row i, or goes on far away as a measured path does:
// moving along every axis, and much more slowly than it would have had to get there.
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
