package child

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
)

// Main returns at once in an ordinary process. In a process that [Runner] started, it runs the scene until
// the parent closes the child's input or dies, and then exits.
func Main() {
	memory, err := strconv.ParseInt(os.Getenv(memoryEnv), 10, 64)
	if err != nil {
		return
	}
	// Ctrl-C goes to the whole process group. The child waits for the parent to stop it instead, so that
	// the parent still receives the store's last changes.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	setProcessName()
	LimitMemory(memory, exit)

	in, setup := bufio.NewReaderSize(os.Stdin, 1<<16), &seam.Setup{}
	if err := unmarshalOptions.UnmarshalFrom(in, setup); err != nil {
		exit(fmt.Errorf("the scene's process got no setup: %w", err))
	}
	ctx, stopScene := context.WithCancel(context.Background())
	inbox := seam.NewInbox()
	go func() {
		for {
			command := &seam.Command{}
			if err := unmarshalOptions.UnmarshalFrom(in, command); err != nil {
				break
			}
			// This is back-pressure: waiting here fills the pipe, and then the parent's inbox, which then
			// refuses clients' input.
			for !inbox.Offer(command) {
				time.Sleep(10 * time.Millisecond)
			}
		}
		// The parent has closed the pipe or died. Stop the scene, and exit even if the script hangs.
		stopScene()
		time.Sleep(exitLimit)
		os.Exit(1)
	}()
	out := bufio.NewWriterSize(os.Stdout, 1<<16)
	err = stage.Runner(exit)(ctx, setup, inbox, func(frame *seam.Frame) {
		if _, err := protodelim.MarshalTo(out, frame); err != nil {
			exit(err)
		}
		if err := out.Flush(); err != nil {
			exit(err)
		}
	})
	if err != nil {
		exit(err)
	}
	os.Exit(0)
}

// exit ends the child with a reason that the parent shows to the user.
func exit(reason error) {
	fmt.Fprintln(os.Stderr, reason)
	os.Exit(exitExplained)
}
