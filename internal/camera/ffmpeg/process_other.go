//go:build !unix && !windows

package ffmpeg

import (
	"os/exec"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr { return nil }

// startGuarded starts a command, and returns the function that kills it.
func startGuarded(cmd *exec.Cmd) (kill func(), err error) {
	return func() { _ = cmd.Process.Kill() }, cmd.Start()
}
