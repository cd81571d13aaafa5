package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// ErrOccupied is returned instead of overwriting a store that holds records.
var ErrOccupied = errors.New("it holds records already")

// Export returns a scene's store, as of its last confirmed change. The scene may be running.
func (n *Node) Export(ctx context.Context, scene string) (map[string][]byte, error) {
	j, err := n.readJournal(ctx, scene)
	if err != nil {
		return nil, err
	}
	if j.sequence == 0 {
		return nil, fmt.Errorf("the cluster has never run a scene %q", scene)
	}
	return j.Load()
}

// Import replaces a scene's store with records. The scene must not be running. Unless overwrite is set, its
// store must be empty.
func (n *Node) Import(ctx context.Context, scene string, records map[string][]byte, overwrite bool) error {
	old, revision, err := n.readLease(ctx, scene)
	if err != nil {
		return err
	}
	if old.Node != "" {
		// A live owner renews the lease meanwhile, and taking it at the old revision then fails.
		wait(ctx, n.timeouts.leaseExpiry)
	}
	held, err := n.takeLease(ctx, scene, old, revision)
	if errors.Is(err, errLeaseLost) {
		return fmt.Errorf("the scene %q is running: stop the servers that have it first", scene)
	} else if err != nil {
		return err
	}
	renewing, finish := context.WithCancel(ctx)
	var renewer sync.WaitGroup
	renewer.Go(func() {
		for {
			select {
			case <-time.After(renewEvery):
				_ = held.write(ctx, func(*lease) {}) // if the lease expires, the journal's write fails
			case <-renewing.Done():
				return
			}
		}
	})
	j, err := held.openJournal(ctx)
	switch {
	case err != nil:
	case len(j.records) > 0 && !overwrite:
		err = ErrOccupied
	default:
		err = j.replace(records)
	}
	finish()
	renewer.Wait()
	_ = held.write(ctx, func(l *lease) { l.Node = "" }) // if this fails, the lease expires
	return err
}
