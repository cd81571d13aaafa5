// Builds with the race detector use this file on Linux too, because the detector maps far more memory than
// any limit allows.

//go:build !linux || race

package child

import "os"

func executable() (string, error) { return os.Executable() }

func setProcessName() {}

func limitAddressSpace(uint64) {}
