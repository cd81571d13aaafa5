package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

// runFit runs the command in the current folder, and returns its standard output.
func runFit(t *testing.T, args string) (string, error) {
	t.Helper()
	out, _, err := runCommand(t, "fit "+args)
	return out, err
}

// enterFitFolder changes to a new folder that holds take.csv.
func enterFitFolder(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "take.csv"), readFile(t, testdir.Root(t, "recorder", "testdata", "take.csv")), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

func TestFitWritesItsFilesAndFigures(t *testing.T) {
	enterFitFolder(t)
	out, err := runFit(t, "take.csv -o swoop.lua --gltf swoop.glb --plot swoop.svg --tolerance 2mm --json")
	if err != nil {
		t.Fatal(err)
	}
	var report fitReport
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	clip := readFile(t, "swoop.lua")
	if report.Samples != 44 || report.Keys != bytes.Count(clip, []byte("{ t = ")) || report.Bytes != len(clip) ||
		report.MaxError > 0.002 || len(report.Gaps) != 1 || len(report.Notes) == 0 {
		t.Errorf("report: %s", out)
	}
	for file, mark := range map[string]string{"swoop.lua": `require("swoop")`, "swoop.glb": "glTF\x02", "swoop.svg": "<svg"} {
		if !bytes.Contains(readFile(t, file), []byte(mark)) {
			t.Errorf("%s lacks %q", file, mark)
		}
	}
}

func TestFitSettingsInAClipMakeItAgain(t *testing.T) {
	enterFitFolder(t)
	for _, flags := range []string{
		"--tolerance 0.3cm --angle 1deg --smoothing 2 --corner 600ms --max-gap 1s --from 100ms --to 1.9s --speed 2 --loop",
		"--raw --max-keys 5 --duration 3s --up z --scale 0.5 --turn=0,-90deg,0 --move=-1m,20cm,0",
		"--method paper --step-limit 8cm --window 9 --degree 4 --key-angle 45deg",
	} {
		first, err := runFit(t, "take.csv -o - "+flags)
		if err != nil {
			t.Fatal(err)
		}
		_, rest, _ := strings.Cut(first, `settings = "`)
		saved, _, _ := strings.Cut(rest, `"`)
		if strings.Count(saved, "--") < strings.Count(flags, "--") {
			t.Errorf("%s is saved as %s", flags, saved)
		}
		if second, err := runFit(t, "take.csv -o - "+saved); err != nil || second != first {
			t.Errorf("%s gives another clip than %s: %v", saved, flags, err)
		}
	}
}

func TestFitRefusesAndLosesNothing(t *testing.T) {
	enterFitFolder(t)
	if err := os.WriteFile("old.lua", []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"take.csv -o ./take.csv":                          "also an input",
		"take.csv -o old.lua --plot old.lua":              "file of their own",
		"take.csv -o old.lua --tolerance 0mm":             "--tolerance must be above zero",
		"take.csv -o old.lua --tolerance 5":               "5mm",
		"take.csv -o old.lua --max-keys 0":                "--max-keys",
		"take.csv -o old.lua --window 9":                  "--method paper",
		"take.csv -o old.lua --method paper --max-keys 5": "do not go with",
		"take.csv -o old.lua --move 1m":                   "three values",
		"take.csv -o old.lua --from 5s":                   "runs from 0 s to 2 s",
		"take.csv -o old.lua --plot path.png":             "end the name with .svg",
		"take.csv -o clip.fbx":                            "end the name with .lua",
		"missing.csv -o old.lua":                          "missing.csv",
		"old.lua -o new.lua":                              "old.lua: found no rows",
	} {
		if _, err := runFit(t, args); err == nil || !strings.Contains(err.Error(), want) || string(readFile(t, "old.lua")) != "old" {
			t.Errorf("%s: %v, want %q", args, err, want)
		}
	}
}
