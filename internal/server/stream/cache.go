package stream

import (
	"sync"
	"time"
)

// maxCached limits the total size of the files in the cache. Their parsed forms take about as much memory
// again.
const maxCached = 256 << 20

// key identifies one version of a file, and whether it is parsed as a skin or as a motion.
type key struct {
	scene, asset string
	skin         bool
	size         int64
	modified     int64
	// joints is the content of the file's joints file.
	joints string
}

type entry struct {
	load func() (any, error)
	used time.Time
}

// cache holds parsed files. It parses each only once, even if many clients ask at the same moment.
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

// makeRoom evicts other versions of the file that is being added, and then the least recently used files
// until the new one fits.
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
