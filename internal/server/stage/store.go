package stage

import (
	"maps"

	"github.com/kiseki-mr/kiseki/internal/server/store"
)

// bufferedStore is the store that the script sees. It holds the records in memory and collects the
// changes for the next frame. The receiver of that frame makes them durable.
type bufferedStore struct {
	store.Memory
	changes map[string][]byte
}

func (b *bufferedStore) Commit(changes map[string][]byte) error {
	maps.Copy(b.changes, changes)
	return b.Memory.Commit(changes)
}
