package stage

import "github.com/kiseki-mr/kiseki/script"

// reuseDelay is how many steps must pass before a freed id is used again. By then no input for the id's
// previous object can still be on its way.
const reuseDelay = 60 * script.StepRate

// idPool allocates object ids. It reuses freed ids, because small ids take fewer bits to send.
type idPool struct {
	last  uint32
	freed []freedID
}

type freedID struct {
	id   uint32
	step int64
}

func (p *idPool) take(step int64) uint32 {
	if len(p.freed) > 0 && step-p.freed[0].step > reuseDelay {
		id := p.freed[0].id
		p.freed = p.freed[1:]
		return id
	}
	p.last++
	return p.last
}

func (p *idPool) free(id uint32, step int64) { p.freed = append(p.freed, freedID{id, step}) }
