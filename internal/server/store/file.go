package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// format is the version of the file's layout. In version 1, the bucket "meta" holds the version under the
// key "format", and the bucket "records" holds the scene's records.
const format = "1"

var metaBucket, recordsBucket, formatKey = []byte("meta"), []byte("records"), []byte("format")

// File is a store in a bbolt file. Changes survive a crash once Commit has returned.
type File struct{ db *bbolt.DB }

// Path returns the file of a scene's store in a data folder.
func Path(dir, scene string) string { return filepath.Join(dir, scene+".db") }

// Open opens the store at path. It creates the file and its folder if they are missing.
func Open(path string) (*File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w", err)
	}
	var db *bbolt.DB
	err := verify(path)
	if err == nil {
		db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: time.Second})
	}
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is in use: stop the other mrserver, or choose another --data", path)
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("cannot open the store: %w", err)
	case err != nil:
		return nil, fmt.Errorf("%s is not a sound scene store (%w): restore it, or move it away to start empty", path, err)
	}
	if err := db.Update(prepare); err != nil {
		return nil, errors.Join(fileerr.In(path, err), db.Close())
	}
	return &File{db}, nil
}

// verify reads every record of the file, if it exists, and reports any damage as an error. bbolt trusts the
// pages that it maps into memory, so a truncated or overwritten file would otherwise crash the server
// later.
func verify(path string) (err error) {
	info, err := os.Stat(path)
	if err != nil || info.Size() == 0 {
		return nil
	}
	db, err := bbolt.Open(path, 0, &bbolt.Options{Timeout: time.Second, ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = errors.New("a page is damaged")
		}
	}()
	return db.View(func(tx *bbolt.Tx) error {
		if tx.Size() > info.Size() {
			return errors.New("it is cut short")
		}
		return tx.ForEach(func(_ []byte, bucket *bbolt.Bucket) error {
			return bucket.ForEach(func(key, value []byte) error {
				// Copying touches every byte, so a bad page faults here, where the panic is caught.
				_, _ = bytes.Clone(key), bytes.Clone(value)
				return nil
			})
		})
	})
}

// prepare creates the buckets in an empty file. For any other file it checks the format.
func prepare(tx *bbolt.Tx) error {
	if first, _ := tx.Cursor().First(); first != nil {
		meta := tx.Bucket(metaBucket)
		if meta != nil && string(meta.Get(formatKey)) != format {
			return fileerr.At("", 0, "it has store format %q, and this version reads %s", meta.Get(formatKey), format).
				WithRemedy("use a newer mrserver")
		}
		if meta == nil || tx.Bucket(recordsBucket) == nil {
			return fileerr.At("", 0, "it is another program's database").WithRemedy("choose another --data")
		}
		return nil
	}
	meta, err := tx.CreateBucket(metaBucket)
	if err != nil {
		return err
	}
	if _, err := tx.CreateBucket(recordsBucket); err != nil {
		return err
	}
	return meta.Put(formatKey, []byte(format))
}

// Load returns all records.
func (f *File) Load() (map[string][]byte, error) {
	records := map[string][]byte{}
	return records, f.db.View(func(tx *bbolt.Tx) error {
		return tx.Bucket(recordsBucket).ForEach(func(key, value []byte) error {
			records[string(key)] = bytes.Clone(value)
			return nil
		})
	})
}

// Commit applies all of the changes or none, and returns once they are on disk. A nil value deletes its
// key.
func (f *File) Commit(changes map[string][]byte) error {
	return f.db.Update(func(tx *bbolt.Tx) (err error) {
		bucket := tx.Bucket(recordsBucket)
		for key, value := range changes {
			if value == nil {
				err = bucket.Delete([]byte(key))
			} else {
				err = bucket.Put([]byte(key), value)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Close closes the file.
func (f *File) Close() error { return f.db.Close() }

// Read returns the records of the store at path, which must exist.
func Read(path string) (map[string][]byte, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	records, err := file.Load()
	return records, errors.Join(err, file.Close())
}
