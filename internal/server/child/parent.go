// Package child runs a scene in a process of its own. A script that hangs inside a library call, or runs
// out of memory, can then be ended without harm to the server. Commands go to the child's standard input
// and frames come from its standard output, as length-prefixed protobuf messages.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Runner] for the parent's side and [Main] for the child's.
package child

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"sync"
	"time"

	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/proto"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

const (
	// memoryEnv is the environment variable that marks a process as a scene's child. Its value is the
	// memory limit in bytes.
	memoryEnv = "KISEKI_SCENE_PROCESS"
	// exitLimit is how long a child may take to write its last frame once its input has closed.
	exitLimit = 3 * time.Second
	// exitExplained is the exit code of a child that has written a message for the user to its standard
	// error.
	exitExplained = 3
)

var unmarshalOptions = protodelim.UnmarshalOptions{MaxSize: 512 << 20}

// Runner returns a runner that starts this same program as a child, limited to the given number of bytes of
// memory. The program must call [Main] when it starts.
func Runner(memory int64) seam.Runner {
	return func(ctx context.Context, setup *seam.Setup, inbox *seam.Inbox, emit func(*seam.Frame)) error {
		program, err := executable()
		if err != nil {
			return err
		}
		// The child ignores its arguments. They only identify it in a list of processes.
		cmd := exec.CommandContext(ctx, program, "scene", setup.GetSource().GetName())
		cmd.Args[0] = "mrserver"
		cmd.Env = append(cmd.Environ(), memoryEnv+"="+strconv.FormatInt(memory, 10))
		var stderr stderrHead
		cmd.Stderr = &stderr
		in, inErr := cmd.StdinPipe()
		out, outErr := cmd.StdoutPipe()
		if err := errors.Join(inErr, outErr); err != nil {
			return err
		}
		// Closing its input asks the child to stop. It is killed only if it has not done so after the
		// delay.
		cmd.Cancel, cmd.WaitDelay = in.Close, 2*exitLimit
		if err := cmd.Start(); err != nil {
			if ctx.Err() != nil {
				return nil
			}
			return fmt.Errorf("cannot start the scene's process: %w", err)
		}

		var sending sync.WaitGroup
		ended := make(chan struct{})
		sending.Go(func() { sendCommands(in, setup, inbox, ended) })
		for frames := bufio.NewReaderSize(out, 1<<16); ; {
			frame := &seam.Frame{}
			if err := unmarshalOptions.UnmarshalFrom(frames, frame); err != nil {
				break
			}
			emit(frame)
		}
		close(ended)
		_ = in.Close() // stops a child that is still alive but whose output could not be read
		err = cmd.Wait()
		sending.Wait()
		if ctx.Err() != nil {
			return nil
		}
		return exitError(err, cmd.ProcessState.ExitCode(), stderr.String(), memory)
	}
}

// sendCommands writes the setup and then each command to the child, until the child ends.
func sendCommands(in io.Writer, setup *seam.Setup, inbox *seam.Inbox, ended <-chan struct{}) {
	w := bufio.NewWriter(in)
	// A bufio.Writer remembers its first error, and Flush returns it.
	write := func(m proto.Message) { _, _ = protodelim.MarshalTo(w, m) }
	write(setup)
	for {
		if err := w.Flush(); err != nil {
			return
		}
		select {
		case <-inbox.Ready():
			for _, command := range inbox.Take() {
				write(command)
			}
		case <-ended:
			return
		}
	}
}
