package source

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// Digests hashes a scene's files. It caches each file's hash until the file changes. It is not safe for
// concurrent use.
type Digests struct {
	folder Folder
	known  map[string]digest
}

type digest struct {
	info fs.FileInfo
	sum  []byte
}

// NewDigests returns the digests of a scene's files.
func NewDigests(source *seam.Source) *Digests {
	return &Digests{folder: Folder{Source: source}, known: map[string]digest{}}
}

// Of returns one digest of the contents of all the named files. A file that cannot be read counts as
// absent.
func (d *Digests) Of(names []string) string {
	all := sha256.New()
	for _, name := range names {
		fmt.Fprintf(all, "%x\n", d.sum(name))
	}
	return fmt.Sprintf("%.16x", all.Sum(nil))
}

func (d *Digests) sum(name string) []byte {
	file, err := d.folder.Open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	if !unchanged(d.known[name].info, info) {
		hash := sha256.New()
		if _, err := io.Copy(hash, file); err != nil {
			return nil
		}
		d.known[name] = digest{info, hash.Sum(nil)}
	}
	return d.known[name].sum
}
