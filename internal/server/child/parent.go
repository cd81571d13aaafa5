// Package child runs a scene in a process of its own, where a script that hangs inside a library call
// or runs out of memory can be ended alone. Commands go to its standard input and frames come from
// its standard output, each with its length before it.
package child

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/proto"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

const (
	// marker is the environment variable that makes a process a scene's. It holds the memory cap.
	marker = "KISEKI_SCENE_PROCESS"
	// exitLimit is how long a process may take over its last frame, once its input has ended.
	exitLimit = 3 * time.Second
	// ownExit is the exit code of a process that has said why it ends.
	ownExit = 3
)

var reading = protodelim.UnmarshalOptions{MaxSize: 512 << 20}

// Runner returns a runner that starts this program again, which must then call [Main], with a cap
// of the given number of bytes on its memory.
func Runner(memory int64) seam.Runner {
	return func(ctx context.Context, setup *seam.Setup, inbox *seam.Inbox, emit func(*seam.Frame)) error {
		program, err := self()
		if err != nil {
			return err
		}
		// The arguments only label the process in a listing.
		cmd := exec.CommandContext(ctx, program, "scene", setup.GetSource().GetName())
		cmd.Args[0] = "mrserver"
		cmd.Env = append(cmd.Environ(), marker+"="+strconv.FormatInt(memory, 10))
		var complaint head
		cmd.Stderr = &complaint
		in, inErr := cmd.StdinPipe()
		out, outErr := cmd.StdoutPipe()
		if err := errors.Join(inErr, outErr); err != nil {
			return err
		}
		cmd.Cancel, cmd.WaitDelay = in.Close, 2*exitLimit
		if err := cmd.Start(); err != nil && ctx.Err() == nil {
			return fmt.Errorf("cannot start the scene's process: %w", err)
		} else if err != nil {
			return nil
		}

		var feeding sync.WaitGroup
		ended := make(chan struct{})
		feeding.Go(func() { feed(in, setup, inbox, ended) })
		for frames := bufio.NewReaderSize(out, 1<<16); ; {
			frame := &seam.Frame{}
			if reading.UnmarshalFrom(frames, frame) != nil {
				break
			}
			emit(frame)
		}
		close(ended)
		_ = in.Close() // ends a process whose output could not be read
		err = cmd.Wait()
		feeding.Wait()
		if ctx.Err() != nil {
			return nil
		}
		return explain(err, cmd.ProcessState.ExitCode(), complaint.String(), memory)
	}
}

// feed writes the setup and then the commands, until the process ends.
func feed(in io.Writer, setup *seam.Setup, inbox *seam.Inbox, ended <-chan struct{}) {
	w := bufio.NewWriter(in)
	// The writer keeps its first error, for Flush.
	write := func(m proto.Message) { _, _ = protodelim.MarshalTo(w, m) }
	for write(setup); w.Flush() == nil; {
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

// explain says why a process ended by itself.
func explain(exit error, code int, complaint string, memory int64) error {
	switch {
	case code == ownExit:
		return errors.New(strings.TrimSpace(complaint))
	case strings.Contains(complaint, "out of memory") || strings.Contains(complaint, "cannot allocate memory"):
		return outOfMemory(memory)
	case strings.Contains(complaint, "stack overflow"):
		return errors.New("the script overflowed its stack: look for a recursion that never ends")
	}
	first, _, _ := strings.Cut(complaint, "\n")
	return fmt.Errorf("the scene's process ended (%s): save the script to start it again", strings.TrimSpace(fmt.Sprint(exit, " ", strings.ToValidUTF8(first, ""))))
}

// head keeps the start of what is written to it.
type head struct{ strings.Builder }

func (h *head) Write(p []byte) (int, error) {
	h.Builder.Write(p[:min(len(p), max(4096-h.Len(), 0))])
	return len(p), nil
}
