package capture

import (
	"cmp"
	"image"
	"slices"
)

// brightHulls returns the convex hull of each group of bright patches that lie within about gap pixels of each
// other. It cuts the frame into tiles of that size, and groups the neighbouring tiles that have bright pixels.
func brightHulls(frame *image.Gray, gap int) (hulls [][]image.Point) {
	tiles := brightTiles(frame, gap)
	grid := image.Rect(0, 0, len(tiles[0]), len(tiles))
	for y := range tiles {
		for x := range tiles[y] {
			var group []image.Point
			for queue := []image.Point{{x, y}}; len(queue) > 0; queue = queue[1:] {
				if at := queue[0]; at.In(grid) && tiles[at.Y][at.X] != nil {
					group, tiles[at.Y][at.X] = append(group, tiles[at.Y][at.X]...), nil
					for i := range 9 {
						queue = append(queue, at.Add(image.Pt(i%3-1, i/3-1)))
					}
				}
			}
			// A pattern of ten pixels is the smallest that can be read, and has two points in each row.
			if len(group) >= 20 {
				hulls = append(hulls, convexHull(group))
			}
		}
	}
	return hulls
}

// brightTiles returns, for each tile by row and column, the first and the last bright pixel in each of its rows.
// A pixel is bright if it is well above the mean of the tiles round it.
func brightTiles(frame *image.Gray, size int) [][][]image.Point {
	const above = 25
	means := tileMeans(frame, size)
	tiles := make([][][]image.Point, len(means))
	for row := range tiles {
		tiles[row] = make([][]image.Point, len(means[row]))
		for column := range tiles[row] {
			limit, box := meanAround(means, column, row, 3+8/size)+above, tileBox(frame, column, row, size)
			for y := box.Min.Y; y < box.Max.Y; y++ {
				first, last := -1, -1
				for x, level := range frame.Pix[frame.PixOffset(box.Min.X, y):][:box.Dx()] {
					if int(level) > limit {
						last = x
						if first < 0 {
							first = x
						}
					}
				}
				if first >= 0 {
					tiles[row][column] = append(tiles[row][column], image.Pt(box.Min.X+first, y), image.Pt(box.Min.X+last, y))
				}
			}
		}
	}
	return tiles
}

func tileBox(frame *image.Gray, column, row, size int) image.Rectangle {
	return image.Rect(column*size, row*size, (column+1)*size, (row+1)*size).Add(frame.Rect.Min).Intersect(frame.Rect)
}

// tileMeans returns the mean brightness of each tile, by row and column.
func tileMeans(frame *image.Gray, size int) [][]int {
	means := make([][]int, (frame.Rect.Dy()+size-1)/size)
	for row := range means {
		means[row] = make([]int, (frame.Rect.Dx()+size-1)/size)
		for column := range means[row] {
			box, sum := tileBox(frame, column, row, size), 0
			for y := box.Min.Y; y < box.Max.Y; y++ {
				for _, level := range frame.Pix[frame.PixOffset(box.Min.X, y):][:box.Dx()] {
					sum += int(level)
				}
			}
			means[row][column] = sum / (box.Dx() * box.Dy())
		}
	}
	return means
}

// meanAround averages the values within reach of a place.
func meanAround(values [][]int, column, row, reach int) int {
	sum, count := 0, 0
	for _, line := range values[max(row-reach, 0):min(row+reach+1, len(values))] {
		for _, value := range line[max(column-reach, 0):min(column+reach+1, len(line))] {
			sum, count = sum+value, count+1
		}
	}
	return sum / count
}

// convexHull returns the corners of the points' hull in order, by Andrew's monotone chain. It reorders the points.
func convexHull(points []image.Point) (hull []image.Point) {
	slices.SortFunc(points, func(a, b image.Point) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
	for range 2 {
		start := len(hull)
		for _, p := range points {
			for n := len(hull); n >= start+2 && cross(hull[n-1].Sub(hull[n-2]), p.Sub(hull[n-1])) <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

func cross(a, b image.Point) int { return a.X*b.Y - a.Y*b.X }
