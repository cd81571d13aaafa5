// The race detector maps far more memory than any cap allows.

//go:build !linux || race

package child

import "os"

func self() (string, error) { return os.Executable() }

func label() {}

func limitAddressSpace(uint64) {}
