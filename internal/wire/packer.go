package wire

// Packer joins objects' entries into the packed motion of one push. No entry depends on another, so a
// server can give each client any subset of them without encoding them again.
type Packer struct {
	out  bitWriter
	last uint32
}

// Add copies a decoded track's entry. Ids must rise from call to call. If the receiver does not know the
// object yet, the entry starts with the object's state before the push.
func (p *Packer) Add(t *Track, known bool) {
	listed := t.body.end > t.body.at
	if known && !listed {
		return
	}
	p.open(t.ID)
	if !known {
		p.state(&t.before)
	}
	if listed {
		p.out.copy(t.body)
	} else {
		p.out.bits(0, Channels)
	}
}

// AddState writes a decoded track into a full state, as it is at the end of its push. Ids must rise.
func (p *Packer) AddState(t *Track) {
	p.open(t.ID)
	p.state(&t.now)
}

// Take returns what has been written, and starts afresh.
func (p *Packer) Take() []byte {
	data := p.out.data
	*p = Packer{}
	return data
}

// join moves the entries of another packer to the end of this one. Their ids must be higher. Ids are
// coded as differences, so only the first one has to be written again.
func (p *Packer) join(other *Packer) {
	if r := (bitReader{data: other.out.data, end: other.out.size}); r.end > 0 {
		p.open(uint32(r.number(0)) + 1)
		p.out.copy(r)
		p.last = other.last
	}
	*other = Packer{out: bitWriter{data: other.out.data[:0]}}
}

// open starts an entry by writing its id, as the difference from the previous id.
func (p *Packer) open(id uint32) {
	p.out.number(uint64(id-p.last-1), 0)
	p.last = id
}

func (p *Packer) state(predictors *[Channels]predictor) {
	for c := range predictors {
		predictors[c].writeState(&p.out, Channel(c))
	}
}
