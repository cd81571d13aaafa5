package graph

// Difference is like [Problem.Covariance], for the difference of two variables of one size. It leaves out the errors
// that they have in common. A variable that was no unknown counts as exact.
func (p *Problem) Difference(a, b Variable) [][]float64 {
	if !p.solved {
		return nil
	}
	columns, covariance := make([][]float64, a.size()), make([][]float64, a.size())
	for i := range columns {
		columns[i] = make([]float64, p.layout.size)
		for j, v := range [2]Variable{a, b} {
			if v.place().layout == p.layout {
				columns[i][v.place().offset+i] += float64(1 - 2*j)
			}
		}
		p.system.forwards(columns[i], p.layout.size)
	}
	for i := range columns {
		for _, other := range columns {
			covariance[i] = append(covariance[i], dot(columns[i], other))
		}
	}
	return covariance
}
