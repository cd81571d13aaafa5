package tracker

// clearStep is the share of a face's contrast from which a step counts as an edge.
const clearStep = 0.2

// votes counts the edges that go from black to white as the pattern says, by axis, and those that go
// the other way. A finger only takes votes away, while a wrong pose also brings votes against.
type votes struct {
	inFavour [2]int
	inner    int // of those in favour, the ones that are not on the outline
	against  int
}

func countVotes(probes []probe, contrast float64) (v votes) {
	for i := range probes {
		if p := &probes[i]; p.step > clearStep*contrast {
			v.inFavour[p.axis]++
			if !p.outer {
				v.inner++
			}
		} else if p.step < -clearStep*contrast {
			v.against++
		}
	}
	return v
}

func (v votes) recognised(edges int) bool {
	inFavour := v.inFavour[0] + v.inFavour[1]
	return inFavour >= edges*3/10 && min(v.inFavour[0], v.inFavour[1]) >= edges/12 && v.against*7 <= inFavour && !v.contradicted()
}

// contradicted reports another pattern within the same outline, which agrees about as often as not.
func (v votes) contradicted() bool { return v.against >= 3 && v.against*3 > v.inner }
