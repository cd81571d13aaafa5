package stream

import (
	"sync"
	"time"
)

// maxCached bounds the bytes of the files that are kept parsed, which take about as many again.
const maxCached = 256 << 20

// key is one version of a file, parsed in one way.
type key struct {
	scene, asset string
	skin         bool
	size         int64
	modified     int64
	// joints is the text of the joints file beside it.
	joints string
}

type entry struct {
	load func() (any, error)
	used time.Time
}

// cache parses a file once, however many clients ask at the same moment.
type cache struct {
	mu      sync.Mutex
	entries map[key]*entry
}

func (c *cache) get(k key, load func() (any, error)) (any, error) {
	c.mu.Lock()
	e := c.entries[k]
	if e == nil {
		c.makeRoom(k)
		e = &entry{load: sync.OnceValues(load)}
		c.entries[k] = e
	}
	e.used = time.Now()
	c.mu.Unlock()
	return e.load()
}

// makeRoom drops a file's other versions, and then the files that have been idle longest.
func (c *cache) makeRoom(added key) {
	total := added.size
	for k := range c.entries {
		if k.scene == added.scene && k.asset == added.asset && k.skin == added.skin {
			delete(c.entries, k)
		} else {
			total += k.size
		}
	}
	for total > maxCached && len(c.entries) > 0 {
		var oldest key
		for k, e := range c.entries {
			if found := c.entries[oldest]; found == nil || e.used.Before(found.used) {
				oldest = k
			}
		}
		delete(c.entries, oldest)
		total -= oldest.size
	}
}
