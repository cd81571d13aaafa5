package wire

import "sync"

// batchSize is roughly how many objects one goroutine encodes. That is a few milliseconds of fitting.
const batchSize = 1000

// AddAll writes the same bits as calling [Encoder.Add] for count objects in turn. A large scene is fitted
// on all processors, so object must be safe to call from several goroutines.
func (e *Encoder) AddAll(count int, object func(i int) (uint32, *Trail)) {
	batches := count / batchSize
	if batches < 2 {
		for i := range count {
			e.Add(object(i))
		}
		return
	}
	for len(e.workers) < batches {
		worker := &Encoder{steps: e.steps}
		for c := range worker.fitters {
			worker.fitters[c].grid = e.fitters[c].grid
		}
		e.workers = append(e.workers, worker)
	}
	var working sync.WaitGroup
	for n, worker := range e.workers[:batches] {
		working.Go(func() {
			for i := count * n / batches; i < count*(n+1)/batches; i++ {
				worker.Add(object(i))
			}
		})
	}
	working.Wait()
	for _, worker := range e.workers[:batches] {
		e.packer.join(&worker.packer)
	}
}
