package studio

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// draftDir holds every take from the moment that it is made, so that neither a reload of the
	// page nor the end of the studio loses one.
	draftDir = ".studio"
	// keepSaved is how long a draft stays once its clip is saved, for a page that is still open.
	keepSaved = 7 * 24 * time.Hour
)

// draft is a take that is being worked on: ID.json in draftDir, beside ID.take.
type draft struct {
	project
	ID       string    `json:"id"`
	Modified time.Time `json:"modified"`
	// Saved are the files that it has been opened from or saved to, and SavedEdit the fingerprint of
	// its edit at the last such time.
	Saved     versions `json:"saved"`
	SavedEdit string   `json:"savedEdit"`
}

var (
	draftID    = regexp.MustCompile(`^[A-Z2-7]{10}$`)
	notForName = regexp.MustCompile(`[^\pL\pM\pN_-]+`)
)

func draftFile(id, suffix string) string { return draftDir + "/" + id + suffix }

func (d *draft) unsaved() bool { return d.SavedEdit != fingerprint(d.Edit) }

// makeDraftDir makes the directory, which keeps itself out of version control.
func (f *folder) makeDraftDir() error {
	switch err := f.root.Mkdir(draftDir, 0o777); {
	case errors.Is(err, fs.ErrExist):
		return nil
	case err != nil:
		return f.writeError(draftDir, err)
	}
	return f.write(file{draftDir + "/.gitignore", []byte("*\n")})
}

// addDraft gives a draft its id, and stores it with its take.
func (f *folder) addDraft(d *draft, take []byte) error {
	d.ID, d.Format = rand.Text()[:10], projectFormat
	if err := f.makeDraftDir(); err != nil {
		return err
	}
	if err := f.write(file{draftFile(d.ID, ".take"), take}); err != nil {
		return err
	}
	return f.storeDraft(d)
}

func (f *folder) storeDraft(d *draft) error {
	d.Modified = time.Now().UTC()
	data, err := encodeProject(d)
	if err != nil {
		return err
	}
	return f.write(file{draftFile(d.ID, ".json"), data})
}

func (f *folder) draft(id string) (*draft, error) {
	gone := refuse(http.StatusNotFound, "this take is no longer in the folder: open another")
	if !draftID.MatchString(id) {
		return nil, gone
	}
	name := draftFile(id, ".json")
	data, err := f.read(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, gone
	} else if err != nil {
		return nil, err
	}
	d := &draft{project: project{Edit: defaultEdit()}}
	err = parseProject(name, data, d)
	d.ID = id
	return d, err
}

// drafts returns those that can be read, the latest first.
func (f *folder) drafts() (all []*draft) {
	for _, id := range f.list(draftDir, ".json") {
		if d, err := f.draft(id); err == nil {
			all = append(all, d)
		}
	}
	slices.SortFunc(all, func(a, b *draft) int { return b.Modified.Compare(a.Modified) })
	return all
}

func (f *folder) removeDraft(id string) error {
	return errors.Join(f.root.Remove(draftFile(id, ".json")), f.root.Remove(draftFile(id, ".take")))
}

// pruneDrafts removes old drafts that hold nothing but what a saved clip has.
func (f *folder) pruneDrafts() {
	for _, d := range f.drafts() {
		if !d.unsaved() && time.Since(d.Modified) > keepSaved {
			_ = f.removeDraft(d.ID) // the next start tries again
		}
	}
	// A studio that was killed while tracking leaves its copy of the video.
	uploads, _ := fs.Glob(f.root.FS(), draftFile("film-", "*"))
	for _, name := range uploads {
		if info, err := f.root.Stat(name); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = f.root.Remove(name)
		}
	}
}

// freeName makes a clip's name from any text: one that no script and no other draft has.
func (f *folder) freeName(text string) string {
	runes := []rune(strings.Trim(notForName.ReplaceAllString(text, "_"), "_-"))
	for len(string(runes)) > maxName-8 {
		runes = runes[:len(runes)-1]
	}
	stem := string(runes)
	if checkName(stem) != nil {
		stem = "path"
	}
	taken := f.list(".", ".lua")
	for _, d := range f.drafts() {
		if d.unsaved() {
			taken = append(taken, d.Edit.Name)
		}
	}
	name := stem
	for n := 2; slices.ContainsFunc(taken, func(t string) bool { return strings.EqualFold(t, name) }); n++ {
		name = stem + "_" + strconv.Itoa(n)
	}
	return name
}
