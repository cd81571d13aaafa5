//go:build !race

package child

import (
	"os"
	"syscall"
)

// executable returns a path to the running program. It stays valid even if an upgrade has replaced the
// program's file.
func executable() (string, error) { return "/proc/self/exe", nil }

// setProcessName replaces the name "exe", which a process gets when it is started as /proc/self/exe.
func setProcessName() { _ = os.WriteFile("/proc/self/comm", []byte("mrserver-scene"), 0) }

// limitAddressSpace limits the process's writable memory. If a lower hard limit is in force already, the
// call fails and that limit stays.
func limitAddressSpace(bytes uint64) {
	_ = syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: bytes, Max: bytes})
}
