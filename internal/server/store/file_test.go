package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

func TestFilesThatAreNotThisVersionsStoreAreRefusedAndLeftAlone(t *testing.T) {
	database := func(bucket, format string) string {
		path := filepath.Join(t.TempDir(), "s.db")
		db, err := bbolt.Open(path, 0o600, nil)
		testwait.Must(t, err)
		testwait.Must(t, db.Update(func(tx *bbolt.Tx) error {
			b, err := tx.CreateBucket([]byte(bucket))
			testwait.Must(t, err)
			return b.Put(formatKey, []byte(format))
		}))
		testwait.Must(t, db.Close())
		return path
	}
	text := filepath.Join(t.TempDir(), "s.db")
	testwait.Must(t, os.WriteFile(text, []byte(strings.Repeat("notes ", 3000)), 0o600))
	cut := database("meta", format)
	testwait.Must(t, os.Truncate(cut, int64(2*os.Getpagesize()+100)))
	for path, says := range map[string]string{
		database("meta", "2"): "newer mrserver", database("users", "1"): "another program's", text: "not a sound scene store", cut: "not a sound scene store",
	} {
		before, _ := os.ReadFile(path)
		_, err := Open(path)
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), says) || string(before) != string(after) {
			t.Errorf("want %q, got %v", says, err)
		}
	}

	newer := database("meta", "2")
	_, err := Open(newer)
	if fault, ok := errors.AsType[*fileerr.Error](err); !ok || fault.File != newer || fault.Remedy != "use a newer mrserver" {
		t.Errorf("a newer format gives %#v", fault)
	}
}
