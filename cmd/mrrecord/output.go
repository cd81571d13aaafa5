package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/kiseki-mr/kiseki/internal/format/atomicfile"
)

// checkOutput returns an error if path cannot be written or is one of the inputs. A command calls it
// before it starts work, so that a mistyped name does not cost a whole recording.
func checkOutput(path string, inputs ...string) error {
	if path == "-" {
		return nil
	}
	old, err := os.Stat(path)
	if err != nil {
		trial, err := os.CreateTemp(filepath.Dir(path), ".tmp-")
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
		return errors.Join(trial.Close(), os.Remove(trial.Name()))
	}
	if old.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder, so add a file's name", path)
	}
	return checkNotInput(path, inputs...)
}

// checkOutputs is [checkOutput] for a command that writes several files. It also refuses two paths
// that name the same file. An empty path is an output that was not asked for.
func checkOutputs(paths []string, inputs ...string) error {
	for i, path := range paths {
		if path == "" {
			continue
		}
		if err := checkOutput(path, inputs...); err != nil {
			return err
		}
		for _, earlier := range paths[:i] {
			if earlier != "" && sameOutput(earlier, path) {
				return fmt.Errorf("%s is given for two outputs: they each need a file of their own", path)
			}
		}
	}
	return nil
}

// checkNotInput returns an error if writing to path would destroy one of the inputs. It is the only
// part of [checkOutput] that also applies to a folder.
func checkNotInput(path string, inputs ...string) error {
	for _, input := range inputs {
		if atomicfile.SameFile(path, input) {
			return fmt.Errorf("%s is also an input: write to another file", path)
		}
	}
	return nil
}

// sameOutput reports whether two paths name one file, which need not exist yet.
func sameOutput(a, b string) bool {
	// Only regular files are compared by identity: /dev/stdout and /dev/stderr may be one terminal.
	if info, err := os.Stat(a); err == nil && info.Mode().IsRegular() && atomicfile.SameFile(a, b) {
		return true
	}
	return filepath.Base(a) == filepath.Base(b) && atomicfile.SameFile(filepath.Dir(a), filepath.Dir(b))
}

func isStdout(path string) bool { return path == "-" || path == os.Stdout.Name() }

// writeOutput replaces the file at path atomically, or writes to standard output if path is "-". It
// returns the stream for the command's summary, as [summaryStream] does.
func writeOutput(path string, data []byte) (summary io.Writer, err error) {
	if isStdout(path) {
		_, err = os.Stdout.Write(data)
	} else {
		err = atomicfile.Write(path, data)
	}
	return summaryStream(path), err
}

// summaryStream returns the stream on which a command prints its summary. That is standard output,
// unless one of the command's outputs goes there and the two would mix.
func summaryStream(outputs ...string) io.Writer {
	for _, path := range outputs {
		if isStdout(path) {
			return os.Stderr
		}
	}
	return os.Stdout
}

func printWarnings[T any](warnings []T) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
}
