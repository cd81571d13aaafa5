//go:build !race

package child

import (
	"os"
	"syscall"
)

// self names this very program, even where its file has since been replaced by another version.
func self() (string, error) { return "/proc/self/exe", nil }

// label undoes the name "exe" that self gives a process.
func label() { _ = os.WriteFile("/proc/self/comm", []byte("mrserver-scene"), 0) }

// limitAddressSpace bounds writable memory. Where a lower bound is in force, that one stays.
func limitAddressSpace(bytes uint64) {
	_ = syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: bytes, Max: bytes})
}
