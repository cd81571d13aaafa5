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
	// draftDir holds every take from the moment that it is made, so that none is lost when the page is
	// reloaded or the studio exits.
	draftDir = ".studio"
	// keepSaved is how long a draft is kept after its clip is saved, since a page may still have it open.
	keepSaved = 7 * 24 * time.Hour
)

// draft is a take that is being worked on. It is stored in draftDir as ID.json, and the take's bytes as
// ID.take.
type draft struct {
	project
	ID       string    `json:"id"`
	Modified time.Time `json:"modified"`
	// Saved gives the versions of the clip's files when the draft was last opened from them or saved to
	// them. SavedEdit is the fingerprint of the edit at that time.
	Saved     versions `json:"saved"`
	SavedEdit string   `json:"savedEdit"`
}

var (
	draftID    = regexp.MustCompile(`^[A-Z2-7]{10}$`)
	notForName = regexp.MustCompile(`[^\pL\pM\pN_-]+`)
)

func draftFile(id, suffix string) string { return draftDir + "/" + id + suffix }

func (d *draft) unsaved() bool { return d.SavedEdit != fingerprint(d.Edit) }

// makeDraftDir creates draftDir if it is missing, with a .gitignore that keeps it out of version control.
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

// drafts returns the drafts that can be read, the most recently changed first.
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

// pruneDrafts removes old drafts that have no unsaved changes, and old copies of uploaded videos.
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

// freeName turns any text into a valid name for a clip, which no Lua file and no unsaved draft has yet.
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
