//go:build unix

// Command detector runs Kiseki's marker detector for compare.py, on one core. For each picture it reads a
// line with the width, the height and the number of a dictionary, and then the pixels. It answers
// with a line of JSON.
//
// It may import tracker. Start with compare.py.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"log"
	"os"
	"runtime"
	"syscall"

	"github.com/kiseki-mr/kiseki/tracker"
)

func main() {
	runtime.GOMAXPROCS(1)
	in, out := bufio.NewReader(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		if err := answer(in, out); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			log.Fatal(err)
		}
	}
}

func answer(in io.Reader, out *json.Encoder) error {
	var width, height, dictionary int
	if _, err := fmt.Fscanln(in, &width, &height, &dictionary); err != nil {
		return err
	}
	frame := image.NewGray(image.Rect(0, 0, width, height))
	if _, err := io.ReadFull(in, frame.Pix); err != nil {
		return err
	}
	start := processorTime()
	markers := tracker.MarkerDetector{}.Detect(frame, tracker.Dictionaries()[dictionary], 1)
	return out.Encode(map[string]any{"seconds": processorTime() - start, "markers": markers})
}

func processorTime() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
