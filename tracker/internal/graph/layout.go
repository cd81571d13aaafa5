package graph

// layout numbers the unknowns of a problem. A new one is made for each linearisation, which makes every older
// [slot] void.
type layout struct{ size int }

func newLayout(variables []Variable) *layout {
	l := new(layout)
	for _, v := range variables {
		*v.place() = slot{l, l.size}
		l.size += v.size()
	}
	return l
}

// span is a run of unknowns. from is where its derivatives start in a measurement's own list of them.
type span struct{ offset, size, from int }

// spans are the unknowns on which a measurement depends, in rising order.
type spans []span

// with adds a variable, unless it is held fixed or is there already.
func (s spans) with(l *layout, v Variable, from int) spans {
	place := v.place()
	if place.layout != l {
		return s
	}
	i := len(s)
	for i > 0 && s[i-1].offset >= place.offset {
		if s[i-1].offset == place.offset {
			return s
		}
		i--
	}
	s = append(s, span{})
	copy(s[i+1:], s[i:])
	s[i] = span{place.offset, v.size(), from}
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
