package tracker

// clearStep is the share of a face's contrast that a step must exceed to count as an edge.
const clearStep = 0.2

// votes says how well the frame matches a face's pattern. An edge votes in favour if it goes from black to
// white as the pattern says, and against if it goes the other way. Votes in favour are counted for each
// axis. A finger over the marker only removes votes, whereas a wrong pose also brings votes against.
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

// recognised reports whether enough of a face's edges are in favour, along both axes, and few are against.
func (v votes) recognised(edges int) bool {
	inFavour := v.inFavour[0] + v.inFavour[1]
	return inFavour >= edges*3/10 && min(v.inFavour[0], v.inFavour[1]) >= edges/12 && v.against*7 <= inFavour && !v.contradicted()
}

// contradicted reports whether the frame shows another pattern inside the same outline. The inner edges of
// such a pattern vote against about as often as in favour.
func (v votes) contradicted() bool { return v.against >= 3 && v.against*3 > v.inner }
