//go:build unix

package ffmpeg

import (
	"os/exec"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// startGuarded starts a command that cannot outlive this process, and returns the function that kills it.
//
// An ffmpeg that waits for a stalled stream writes nothing, and so would never notice that its reader has been
// killed. A shell therefore waits on a pipe from this process, and kills the group that it shares with ffmpeg
// when the pipe closes. Unlike Linux's signal on a parent's death, that works on macOS too, and where ffmpeg
// is a script that starts the real one.
func startGuarded(cmd *exec.Cmd) (kill func(), err error) {
	guard := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	guard.SysProcAttr = ownGroup()
	pipe, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	if guard.Start() != nil { // a container may have no shell
		return func() { _ = cmd.Process.Kill() }, cmd.Start()
	}
	killGroup := func() {
		_ = pipe.Close()
		_ = guard.Wait() // it kills itself too
	}
	cmd.SysProcAttr.Pgid = guard.Process.Pid
	if err := cmd.Start(); err != nil {
		killGroup()
		return nil, err
	}
	return func() {
		killGroup()
		_ = cmd.Process.Kill() // in case something else had killed the guard
	}, nil
}
