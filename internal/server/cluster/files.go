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
	compareEvery = time.Second
	// mismatchesToWarn is how many comparisons in a row must fail before the node reports a difference. A
	// deployment does not reach all nodes at the same moment.
	mismatchesToWarn = 3
)

// localFiles tracks this node's copy of a scene's files.
type localFiles struct {
	source  *seam.Source
	differs atomic.Bool

	mu sync.Mutex
	// read lists the files that the script has read on this node. digest covers read[:digested].
	read     []string
	digested int
	digest   string
}

func (files *localFiles) opened(name string) {
	files.mu.Lock()
	defer files.mu.Unlock()
	if !slices.Contains(files.read, name) && len(files.read) < source.MaxWatched {
		files.read = append(files.read, name)
	}
}

// reported returns the file names and the digest that this node puts in its lease when it is the owner.
func (files *localFiles) reported() ([]string, string) {
	files.mu.Lock()
	defer files.mu.Unlock()
	return files.read[:files.digested:files.digested], files.digest
}

// compareFiles runs until ctx ends. On the owner it keeps the digest of the files current. On any other
// node it compares the local files with the owner's digest. It has its own goroutine, because hashing a
// large model would delay the lease's renewal.
func (s *Scene) compareFiles(ctx context.Context) {
	files, digests, mismatches := &s.files, source.NewDigests(s.hosted.Source), 0
	files.opened(files.source.GetMain())
	for ctx.Err() == nil {
		l := s.lease.Load()
		if l.Node == s.node.id {
			files.mu.Lock()
			names := slices.Clone(files.read)
			files.mu.Unlock()
			digest := digests.Of(names)
			files.mu.Lock()
			files.digested, files.digest = len(names), digest
			files.mu.Unlock()
		}
		mismatches++
		if l.Node == s.node.id || l.Digest == "" || digests.Of(l.Files) == l.Digest {
			mismatches = 0
		}
		differs := mismatches >= mismatchesToWarn
		differed := files.differs.Swap(differs)
		switch {
		case differs && !differed:
			s.hosted.Log.Warn("this node's copy of the scene differs from the one that runs: deploy the same files to every node", "owner", l.Node, "files", l.Files)
		case differed && !differs:
			s.hosted.Log.Info("this node's copy of the scene no longer differs from the one that runs")
		}
		wait(ctx, compareEvery)
	}
}
