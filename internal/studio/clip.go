package studio

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"regexp"
)

// clipSignature matches every clip that the recorder writes, and no scene's script.
var clipSignature = regexp.MustCompile(`(?m)^return clip\b`)

// saveClip writes a draft into the folder as three files: the take, the settings and the clip. The clip is
// written last, because a running server reloads as soon as it changes.
func (s *Server) saveClip(w http.ResponseWriter, r *http.Request, d *draft) error {
	request := struct {
		Edit    edit
		Replace versions
	}{Edit: d.Edit}
	if err := readJSON(w, r, &request); err != nil {
		return err
	}
	d.Edit = request.Edit
	name := d.Edit.Name
	if err := errors.Join(checkName(name), d.Edit.Look.check()); err != nil {
		return err
	}
	if old, err := s.folder.read(name + ".lua"); err == nil && len(bytes.TrimSpace(old)) > 0 && !clipSignature.Match(old) {
		return refuse(http.StatusBadRequest, "%s.lua is a script, not a clip, and the studio never replaces one: choose another name", name)
	}
	fitted, err := s.fitter.fit(s.folder, d, d.Edit)
	if err != nil {
		return err
	}
	take, err := s.folder.read(draftFile(d.ID, ".take"))
	if err != nil {
		return err
	}
	d.Clip = version(fitted.lua)
	settings, err := encodeProject(d.project)
	if err != nil {
		return err
	}
	restyled := s.folder.savedLook(name) != d.Edit.Look
	saved, err := s.folder.save(request.Replace, file{d.takeName(name), take}, file{name + projectSuffix, settings}, file{name + ".lua", fitted.lua})
	if err != nil {
		return err
	}
	d.Saved, d.SavedEdit = saved, fingerprint(d.Edit)
	if err := s.folder.storeDraft(d); err != nil {
		return err
	}
	script, text := s.script()
	line := d.Edit.playLine(text)
	// "played" says that the script already loads the clip. "restyled" says that the look has changed since
	// the last save, and that the script lacks the new line.
	return reply(w, map[string]any{
		"saved": saved, "line": line, "script": script, "played": requires(text, name),
		"restyled": restyled && !bytes.Contains(text, []byte(line)),
	})
}

// savedLook returns the look that a clip was last saved with, or the zero look.
func (f *folder) savedLook(name string) look {
	var p project
	if data, err := f.read(name + projectSuffix); err == nil {
		_ = parseProject(name, data, &p) // a damaged file has none
	}
	return p.Edit.Look
}

// openClip opens a saved clip as a draft. If a draft is already identical to the clip, it reuses that one.
func (s *Server) openClip(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name")
	if err := checkName(name); err != nil {
		return fmt.Errorf("%w, and rename the clip's files", err)
	}
	settings, err := s.folder.read(name + projectSuffix)
	if err != nil {
		return err
	}
	d := &draft{project: project{Edit: defaultEdit()}}
	if err := parseProject(name+projectSuffix, settings, &d.project); err != nil {
		return err
	}
	take, err := s.folder.read(d.takeName(name))
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; the clip cannot be tuned without its take, so put that back", err)
	} else if err != nil {
		return err
	}
	d.Edit.Name = name // the files may have been renamed
	d.Saved = versions{name + ".lua": d.Clip, name + projectSuffix: version(settings), d.takeName(name): version(take)}
	d.SavedEdit = fingerprint(d.Edit)

	s.draftsMu.Lock()
	defer s.draftsMu.Unlock()
	for _, old := range s.folder.drafts() {
		if old.SavedEdit == d.SavedEdit && !old.unsaved() && maps.Equal(old.Saved, d.Saved) {
			return replyDraft(w, r, old)
		}
	}
	if err := s.folder.addDraft(d, take); err != nil {
		return err
	}
	return replyDraft(w, r, d)
}
