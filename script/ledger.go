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

// The stored form is a version under formatKey, and JSON (see encoder) under each other key.
const (
	storeFormat  = 1
	formatKey    = "format"
	valuePrefix  = "value/"  // then a key of scene.store
	objectPrefix = "object/" // then a persistent object's name
)

var errStoreFull = fmt.Errorf("the store has reached its limit of %d MiB: delete something from it", maxStore>>20)

// ledger is what a scene's Store holds, or will after the next commit.
type ledger struct {
	records map[string][]byte
	changes map[string][]byte
	size    int
	encoder encoder
	// complaints holds, for each key that cannot be saved, the error that has been reported.
	complaints map[string]error
}

func (s *Scene) openLedger() error {
	s.ledger = ledger{
		records: map[string][]byte{}, changes: map[string][]byte{}, complaints: map[string]error{},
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
		s.ledger.records[key] = data
		s.ledger.size += len(key) + len(data)
	}
	return nil
}

// under returns, in order, the names that follow a prefix in keys.
func (l *ledger) under(prefix string) (names []string) {
	for _, key := range slices.Sorted(maps.Keys(l.records)) {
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

// put copies data to a key. Nil deletes the key.
func (l *ledger) put(key string, data []byte) error {
	old := l.records[key]
	size := l.size + len(data) - len(old)
	switch {
	case bytes.Equal(old, data):
		return nil
	case old == nil:
		size += len(key)
	case data == nil:
		size -= len(key)
	}
	if size > maxStore && size > l.size {
		return errStoreFull
	}
	l.size, l.changes[key] = size, bytes.Clone(data)
	l.records[key] = l.changes[key]
	if data == nil {
		delete(l.records, key)
	}
	return nil
}

// complain reports, once, that a key cannot be saved. A nil error says that it could be.
func (s *Scene) complain(key string, place lua51.Place, err error) {
	if err == nil {
		delete(s.ledger.complaints, key)
	} else if !errors.Is(err, s.ledger.complaints[key]) {
		s.ledger.complaints[key] = err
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
	l := &s.ledger
	if len(l.changes) == 0 {
		return nil
	}
	if s.options.Store != nil {
		if l.records[formatKey] == nil {
			l.changes[formatKey] = []byte(strconv.Itoa(storeFormat))
			l.records[formatKey] = l.changes[formatKey]
		}
		if err := s.options.Store.Commit(l.changes); err != nil {
			return fileerr.At(s.mainPath(), 0, "cannot write the scene's store: %w", err)
		}
	}
	l.changes = map[string][]byte{}
	return nil
}
