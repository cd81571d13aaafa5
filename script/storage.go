package script

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
)

// A Store holds the format's version under formatKey, and JSON (see encoder) under every other key.
const (
	storeFormat  = 1
	formatKey    = "format"
	valuePrefix  = "value/"  // then a key of scene.store
	objectPrefix = "object/" // then a persistent object's name
)

var errStoreFull = fmt.Errorf("the store has reached its limit of %d MiB: delete something from it", maxStore>>20)

// storage is the scene's copy of the records in its Store, with the changes that have yet to be committed.
type storage struct {
	records map[string][]byte
	changes map[string][]byte
	size    int
	encoder encoder
	// reported holds, for each key that cannot be saved, the error that was last reported.
	reported map[string]error
}

func (s *Scene) openStorage() error {
	s.storage = storage{
		records: map[string][]byte{}, changes: map[string][]byte{}, reported: map[string]error{},
		encoder: encoder{tagged: true, limit: maxStore},
	}
	if s.options.Store == nil {
		return nil
	}
	records, err := s.options.Store.Load()
	if err != nil {
		return fileerr.At(s.mainPath(), 0, "cannot read the scene's store: %w", err)
	}
	if format := string(records[formatKey]); len(records) > 0 && format != strconv.Itoa(storeFormat) {
		return fileerr.At(s.mainPath(), 0, "the scene's store has format %q, and this version reads only %d",
			lua51.Printable(format, 20), storeFormat).WithRemedy("use a newer Kiseki, or another data folder")
	}
	for key, data := range records {
		s.storage.records[key] = data
		s.storage.size += len(key) + len(data)
	}
	return nil
}

// namesWithPrefix returns the keys that start with a prefix, in order and without the prefix.
func (st *storage) namesWithPrefix(prefix string) (names []string) {
	for _, key := range slices.Sorted(maps.Keys(st.records)) {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			names = append(names, name)
		}
	}
	return names
}

func (s *Scene) damaged(key string, err error) error {
	return fileerr.At(s.mainPath(), 0, "the record %q in the scene's store is damaged (%w)", key, err).
		WithRemedy("restore the data folder, or use another")
}

// put sets a key to a copy of data, or deletes the key if data is nil. It refuses to grow the store past
// its limit.
func (st *storage) put(key string, data []byte) error {
	old := st.records[key]
	size := st.size + len(data) - len(old)
	switch {
	case bytes.Equal(old, data):
		return nil
	case old == nil:
		size += len(key)
	case data == nil:
		size -= len(key)
	}
	if size > maxStore && size > st.size {
		return errStoreFull
	}
	st.size, st.changes[key] = size, bytes.Clone(data)
	st.records[key] = st.changes[key]
	if data == nil {
		delete(st.records, key)
	}
	return nil
}

// noteSave records the outcome of saving a key. It reports an error unless that same error was the key's
// last outcome, so a lasting fault is not reported at every flush.
func (s *Scene) noteSave(key string, place lua51.Place, err error) {
	if err == nil {
		delete(s.storage.reported, key)
	} else if !errors.Is(err, s.storage.reported[key]) {
		s.storage.reported[key] = err
		s.report(errorAt(place, fmt.Errorf("%w; what was saved before is kept", err)))
	}
}

// Flush commits what has changed in scene.store and in persistent objects. After a failure the
// changes are kept for the next call.
func (s *Scene) Flush() error {
	if s.closed {
		return errClosed
	}
	s.saveTables()
	s.saveObjects()
	st := &s.storage
	if len(st.changes) == 0 {
		return nil
	}
	if s.options.Store != nil {
		if st.records[formatKey] == nil {
			st.changes[formatKey] = []byte(strconv.Itoa(storeFormat))
			st.records[formatKey] = st.changes[formatKey]
		}
		if err := s.options.Store.Commit(st.changes); err != nil {
			return fileerr.At(s.mainPath(), 0, "cannot write the scene's store: %w", err)
		}
	}
	st.changes = map[string][]byte{}
	return nil
}
