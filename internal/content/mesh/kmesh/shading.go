package kmesh

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/motion"
)

// creaseCosine is the cosine of 60°. If the source has no normals, faces that meet at a larger angle form a
// hard edge.
const creaseCosine = 0.5

// group sets s.groups. Corners at the same point are put in one group if they have the same label.
func (s *shape) group(label func(corner int) int32) {
	s.groups = make([]int32, len(s.corners))
	counts, known := make([]int32, s.positions.points), map[[2]int32]int32{}
	for corner := range s.groups {
		key := [2]int32{s.point(corner), label(corner)}
		group, seen := known[key]
		if !seen {
			group = counts[key[0]]
			known[key] = group
			counts[key[0]]++
		}
		s.groups[corner] = group
	}
}

// creaseLabels labels each corner with the first face at its point that its own face joins smoothly. An
// edge is hard only if it is sharp in the first, middle and last frames, so that a passing fold in cloth
// stays smooth.
func (s *shape) creaseLabels(frames []*obj.Frame) []int32 {
	var normals [3][]motion.Vec3
	for i := range normals {
		normals[i] = s.faceNormals(frames[i*(len(frames)-1)/2].Positions)
	}
	var labels []int32
	groupFaces := make([][]int32, s.positions.points)
	statements, flat := frames[0].Statements, false
	for face, size := range s.sizes {
		for ; len(statements) > 0 && statements[0].Face <= face; statements = statements[1:] {
			if text := statements[0].Text; len(text) > 2 && text[:2] == "s " {
				flat = text == "s off" || text == "s 0"
			}
		}
		smooth := func(other int32) bool {
			return !flat && slices.ContainsFunc(normals[:], func(n []motion.Vec3) bool {
				return n[face].Dot(n[other]) >= creaseCosine*n[face].Len()*n[other].Len()
			})
		}
		for range size {
			list, label := &groupFaces[s.point(len(labels))], int32(face)
			if i := slices.IndexFunc(*list, smooth); i >= 0 {
				label = (*list)[i]
			} else if !flat && len(*list) < 32 {
				*list = append(*list, label)
			}
			labels = append(labels, label)
		}
	}
	return labels
}

// faceNormals returns a normal for each face, whose length is twice the face's area.
func (s *shape) faceNormals(positions [][3]float64) []motion.Vec3 {
	place := func(corner int) motion.Vec3 {
		p := positions[s.corners[corner]]
		return motion.Vec3{X: p[0], Y: p[1], Z: p[2]}
	}
	normals, first := make([]motion.Vec3, len(s.sizes)), 0
	for face, size := range s.sizes {
		for i := first + 2; i < first+int(size); i++ {
			normals[face] = normals[face].Add(place(i - 1).Sub(place(first)).Cross(place(i).Sub(place(first))))
		}
		first += int(size)
	}
	return normals
}

// normals computes an area-weighted normal for each group, as a viewer does. It also returns the index of
// each corner's normal.
func (s *shape) normals(positions [][3]float64) (normals [][3]float64, index []int32) {
	starts := make([]int32, s.positions.points+1)
	for corner, group := range s.groups {
		starts[s.point(corner)+1] = max(starts[s.point(corner)+1], group+1)
	}
	for point := range s.positions.points {
		starts[point+1] += starts[point]
	}
	sums := make([]motion.Vec3, starts[s.positions.points])
	for face, normal := range s.faceNormals(positions) {
		for range s.sizes[face] {
			i := starts[s.point(len(index))] + s.groups[len(index)]
			sums[i], index = sums[i].Add(normal), append(index, i)
		}
	}
	for _, sum := range sums {
		sum = sum.Scale(1 / math.Max(sum.Len(), 1e-300))
		normals = append(normals, [3]float64{sum.X, sum.Y, sum.Z})
	}
	return normals, index
}
