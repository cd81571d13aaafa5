package cluster

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
)

const (
	auditEvery = time.Second
	// patience is how many audits in a row must find a difference. A deployment takes a moment.
	patience = 3
)

// copyOf is this node's copy of a scene's files.
type copyOf struct {
	source  *seam.Source
	differs atomic.Bool

	mu sync.Mutex
	// read has the files that the script has read on this node. digest is that of the first digested.
	read     []string
	digested int
	digest   string
}

func (c *copyOf) opened(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !slices.Contains(c.read, name) && len(c.read) < source.MaxWatched {
		c.read = append(c.read, name)
	}
}

// own returns what an owner reports of its files.
func (c *copyOf) own() ([]string, string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.read[:c.digested:c.digested], c.digest
}

// audit keeps the digest of an owner's files current, and compares another node's with it. That is
// apart from the lease's renewals, because reading a large model takes a while.
func (s *Scene) audit(ctx context.Context) {
	c, digests, misses := &s.copy, source.NewDigests(s.hosted.Source), 0
	for c.opened(c.source.GetMain()); ctx.Err() == nil; wait(ctx, auditEvery) {
		l := s.lease.Load()
		if l.Node == s.node.id {
			c.mu.Lock()
			names := slices.Clone(c.read)
			c.mu.Unlock()
			digest := digests.Of(names)
			c.mu.Lock()
			c.digested, c.digest = len(names), digest
			c.mu.Unlock()
		}
		misses++
		if l.Node == s.node.id || l.Digest == "" || digests.Of(l.Files) == l.Digest {
			misses = 0
		}
		switch differs := misses >= patience; {
		case c.differs.Swap(differs) == differs:
		case differs:
			s.hosted.Log.Warn("this node's copy of the scene differs from the one that runs: deploy the same files to every node", "owner", l.Node, "files", l.Files)
		default:
			s.hosted.Log.Info("this node's copy of the scene no longer differs from the one that runs")
		}
	}
}

// fit drops what would take a report beyond about so many bytes.
func (r *report) fit(room int) {
	// JSON may write a byte as six.
	r.Error = r.Error[:min(len(r.Error), room/12)]
	for _, name := range r.Files {
		room -= 2 * (len(name) + 3)
		if room < 0 {
			r.Files, r.Digest = nil, ""
		}
	}
}
