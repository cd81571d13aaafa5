package detect

// read decodes the marker inside a quad.
func read(p *picture, q quad, book *Codebook) (Marker, bool) {
	n, m := book.side+2, q.homography()
	var levels [9][9]float64
	low, high := 255.0, 0.0
	for row := range n {
		for column := range n {
			level := p.at(m.at((float64(column)+0.5)/float64(n), (float64(row)+0.5)/float64(n)))
			levels[row][column], low, high = level, min(low, level), max(high, level)
		}
	}
	var code uint64
	for row := range n {
		for column := range n {
			white := levels[row][column] > 0.55*low+0.45*high
			if min(row, column) == 0 || max(row, column) == n-1 {
				if white {
					return Marker{}, false
				}
				continue
			}
			code <<= 1
			if white {
				code |= 1
			}
		}
	}
	index, errors := book.nearest(code)
	marker := Marker{ID: index / 4}
	for i := range q {
		marker.Corners[i] = q[(i+index)%4]
	}
	return marker, high-low > 10 && errors <= book.correctable*6/10
}
