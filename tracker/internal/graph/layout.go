package graph

// layout numbers the unknowns of a problem. A new one is made for each linearisation, which makes every older
// [slot] void.
type layout struct{ size int }

func newLayout(variables []Variable) *layout {
	l := new(layout)
	for _, v := range variables {
		*v.place() = slot{l, l.size, v.size()}
		l.size += v.size()
	}
	return l
}

// span is a run of unknowns. from is where its derivatives start in a measurement's own list of them.
type span struct{ offset, size, from int }

// spans are the unknowns on which a measurement depends, in rising order.
type spans []span

// with adds a variable, unless it is held fixed.
func (s spans) with(l *layout, place *slot, from int) spans {
	if place.layout != l {
		return s
	}
	return s.insert(span{place.offset, place.length, from})
}

// insert adds a run, unless it is there already.
func (s spans) insert(run span) spans {
	i := len(s)
	for i > 0 && s[i-1].offset > run.offset {
		i--
	}
	if i > 0 && s[i-1].offset == run.offset {
		return s
	}
	s = append(s, run)
	for j := len(s) - 1; j > i; j-- {
		s[j] = s[j-1]
	}
	s[i] = run
	return s
}

// indices appends the index of each unknown.
func (s spans) indices(to []int) []int {
	for _, run := range s {
		for i := range run.size {
			to = append(to, run.offset+i)
		}
	}
	return to
}

// gather appends a measurement's derivatives in the order of the unknowns.
func gather[T any](s spans, to, slopes []T) []T {
	for _, run := range s {
		to = append(to, slopes[run.from:run.from+run.size]...)
	}
	return to
}

// widen makes room in an envelope for the products of all these unknowns.
func (s spans) widen(first []int) {
	for _, run := range s {
		if first[run.offset] > s[0].offset {
			for i := range run.size {
				first[run.offset+i] = s[0].offset
			}
		}
	}
}
