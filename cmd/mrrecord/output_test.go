package main

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// runCommand runs mrrecord in this process and in the current folder, and returns what it printed.
func runCommand(t *testing.T, args string) (stdout, stderr string, err error) {
	t.Helper()
	parsed, err := kong.Must(&commands{}, kong.BindTo(t.Context(), (*context.Context)(nil))).Parse(strings.Fields(args))
	if err != nil {
		return "", "", err
	}
	dir := t.TempDir()
	out, outErr := os.Create(filepath.Join(dir, "stdout"))
	log, logErr := os.Create(filepath.Join(dir, "stderr"))
	if err := errors.Join(outErr, logErr); err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	defer log.Close()
	realOut, realLog := os.Stdout, os.Stderr
	defer func() { os.Stdout, os.Stderr = realOut, realLog }()
	os.Stdout, os.Stderr = out, log
	err = parsed.Run()
	return string(readFile(t, out.Name())), string(readFile(t, log.Name())), err
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// enterInputFolder changes to a new folder that holds an input for each command.
func enterInputFolder(t *testing.T) {
	t.Helper()
	enterFitFolder(t)
	for path, text := range map[string]string{
		"video.mp4":  "not opened: the outputs are checked first",
		"sound.wav":  "not decoded",
		"cache.bin":  "not decoded",
		"keys/1.svg": `<svg viewBox="0 0 40 20"><circle r="9"/></svg>`,
		"mesh.obj":   "v 0 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n",
		"walk.bvh": "HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\n" +
			"CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n" +
			"End Site\n{\nOFFSET 0 1 0\n}\n}\nMOTION\nFrames: 2\nFrame Time: 0.1\n0 1 0 0 0 0\n1 1 0 0 0 0\n",
		"taken/cube.pdf/file": "makes cube.pdf a folder",
	} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

// folderContents returns the text of every file under the current folder.
func folderContents(t *testing.T) map[string]string {
	t.Helper()
	contents := map[string]string{}
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			contents[path] = string(readFile(t, path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func TestEveryCommandRefusesABadOutputAndChangesNoFile(t *testing.T) {
	enterInputFolder(t)
	for _, args := range []string{"print cube -o target.pdf", "pack walk.bvh -o walk.khum", "pack keys -o keys.kvec"} {
		if _, _, err := runCommand(t, args); err != nil {
			t.Fatalf("%s: %v", args, err)
		}
	}
	if err := errors.Join(os.Link("take.csv", "link.lua"), os.Link("target.json", "target.avi")); err != nil {
		t.Fatal(err)
	}
	const input, folder, missing, twice = "is also an input", "it is a folder", "cannot write gone/", "for two outputs"
	before := folderContents(t)
	for args, want := range map[string]string{
		"fit take.csv -o link.lua":                  input,
		"fit take.csv -o new.lua --gltf link.lua":   input,
		"fit take.csv -o keys --plot new.svg":       folder,
		"fit take.csv -o gone/a.lua --plot new.svg": missing,
		"fit take.csv --gltf new.glb --plot gone/a": missing,
		"fit take.csv -o a.glb --gltf ./a.glb":      twice,

		"track video.mp4 -o video.mp4":                                         input,
		"track video.mp4 -o new.csv --overlay video.mp4":                       input,
		"track video.mp4 --target target.json -o new.csv --overlay target.avi": input,
		"track video.mp4 -o keys":                                              folder,
		"track video.mp4 -o new.csv --overlay gone/a.mp4":                      missing,
		"track video.mp4 -o a.mp4 --overlay keys/../a.mp4":                     twice,

		"calibrate video.mp4 -o video.mp4":                        input,
		"calibrate video.mp4 --target target.json -o target.json": input,
		"calibrate video.mp4 -o keys":                             folder,
		"calibrate video.mp4 -o gone/a.yml":                       missing,

		"measure video.mp4 -o video.mp4":   input,
		"measure video.mp4 -o keys":        folder,
		"measure video.mp4 -o gone/a.json": missing,

		"pack walk.bvh -o walk.bvh":                    input,
		"pack walk.bvh --sound sound.wav -o sound.wav": input,
		"pack mesh.obj --cache cache.bin -o cache.bin": input,
		"pack keys -o keys/1.svg":                      input,
		"pack mesh.obj -o keys":                        folder,
		"pack keys -o gone/a.kvec":                     missing,

		"unpack walk.khum -o walk.khum":  input,
		"unpack keys.kvec -o keys.kvec":  input,
		"unpack walk.khum -o keys":       folder,
		"unpack keys.kvec -o gone/a.svg": missing,

		"print cube -o taken": folder,
	} {
		if _, _, err := runCommand(t, args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
		if !maps.Equal(folderContents(t), before) {
			t.Fatalf("%s changed the folder", args)
		}
	}
}

func TestAFaultyInputIsNamedInTheErrorsFields(t *testing.T) {
	enterInputFolder(t)
	if err := os.WriteFile("short.kvec", []byte("KVEC"), 0o666); err != nil {
		t.Fatal(err)
	}
	for args, file := range map[string]string{"fit take.csv --from 5s": "take.csv", "unpack short.kvec -o out": "short.kvec"} {
		_, _, err := runCommand(t, args)
		if fault, ok := errors.AsType[*fileerr.Error](err); !ok || fault.File != file {
			t.Errorf("%s: got %#v, want a fault in %s", args, err, file)
		}
	}
}

func TestStandardOutputGetsTheResultAndNoSummary(t *testing.T) {
	enterInputFolder(t)
	for _, command := range []string{"fit take.csv --name swoop", "pack walk.bvh", "pack mesh.obj", "pack keys"} {
		summary, _, err := runCommand(t, command+" -o result")
		if err != nil || !strings.Contains(summary, "bytes") {
			t.Fatalf("%s printed %q: %v", command, summary, err)
		}
		stdout, stderr, err := runCommand(t, command+" -o -")
		if err != nil || stdout != string(readFile(t, "result")) || !strings.Contains(stderr, "bytes") {
			t.Errorf("%s -o - printed %.80q and logged %q: %v", command, stdout, stderr, err)
		}
	}
}

func TestPrintMakesItsFolderAndWritesBothFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	if _, _, err := runCommand(t, "print anchor -o new/folder"); err != nil {
		t.Fatal(err)
	}
	files := folderContents(t)
	pdf, target := files[filepath.Join("new", "folder", "anchor.pdf")], files[filepath.Join("new", "folder", "anchor.json")]
	if len(files) != 2 || !strings.HasPrefix(pdf, "%PDF") || !strings.HasPrefix(target, "{") {
		t.Errorf("wrote %d files, with the PDF %.20q and the target %.20q", len(files), pdf, target)
	}
}
