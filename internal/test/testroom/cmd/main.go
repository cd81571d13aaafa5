// Command cmd writes one of testroom's named visits into a folder, for benchmarks and for trying the commands.
//
//	go run ./internal/test/testroom/cmd NAME FOLDER
//
// It may import anything. Start with main.
package main

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
)

func main() {
	if len(os.Args) != 3 || testroom.Named[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/test/testroom/cmd NAME FOLDER, where NAME is one of", slices.Sorted(maps.Keys(testroom.Named)))
		os.Exit(2)
	}
	if err := testroom.Named[os.Args[1]]().Write(os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "testroom:", err)
		os.Exit(1)
	}
}
