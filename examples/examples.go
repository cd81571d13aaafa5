// Package examples holds the scenes that are built into mrserver, and the files of a new scene.
//
// It imports nothing of ours. Start with [Scenes], or read starter/main.lua.
package examples

import (
	"embed"
	"io/fs"
)

//go:generate go run ./internal/assets
//go:generate go run ./internal/dance
//go:generate go run ../cmd/mrrecord fit demo/swoop.csv -o demo/swoop.lua --loop

var (
	//go:embed demo flag dance drawings orrery game tour
	scenes embed.FS
	//go:embed all:starter
	starter embed.FS
)

// Scenes returns the example scenes: a folder for each, with its main.lua.
func Scenes() fs.FS { return scenes }

// Starter returns the files that a new scene begins with.
func Starter() fs.FS {
	files, err := fs.Sub(starter, "starter")
	if err != nil {
		panic(err) // the name is a valid path
	}
	return files
}
