package stage

import "github.com/kiseki-mr/kiseki/script"

// quarantine is how many steps pass before an id is used again. By then no input that was meant for
// its previous object is still on its way.
const quarantine = 60 * script.StepRate

// ids hands out objects' ids. Using old ones again keeps them small, and so cheap to send.
type ids struct {
	last  uint32
	freed []freedID
}

type freedID struct {
	id   uint32
	step int64
}

func (p *ids) take(step int64) uint32 {
	if len(p.freed) > 0 && step-p.freed[0].step > quarantine {
		id := p.freed[0].id
		p.freed = p.freed[1:]
		return id
	}
	p.last++
	return p.last
}

func (p *ids) free(id uint32, step int64) { p.freed = append(p.freed, freedID{id, step}) }
