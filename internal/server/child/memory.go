package child

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// memoryCheckEvery is how often the heap is measured.
const memoryCheckEvery = 100 * time.Millisecond

// LimitMemory calls exceeded, from another goroutine, when this process's live heap and stacks exceed limit
// bytes. A script could allocate far more between two measurements, so on Linux the kernel also enforces a
// looser limit.
func LimitMemory(limit int64, exceeded func(error)) {
	limitAddressSpace(2*uint64(limit) + 256<<20)
	debug.SetMemoryLimit(limit)
	over := func() bool {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()+sample[1].Value.Uint64() > uint64(limit)
	}
	go func() {
		for range time.Tick(memoryCheckEvery) {
			if !over() {
				continue
			}
			// The measurement includes garbage, so collect it and measure again.
			runtime.GC()
			if over() {
				exceeded(outOfMemory(limit))
			}
		}
	}()
}

func outOfMemory(limit int64) error {
	return fmt.Errorf("the script used more than its %d MiB of memory: look for a table or a string that keeps growing, or raise --scene-memory", limit>>20)
}
