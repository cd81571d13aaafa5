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

// Main returns at once in an ordinary process. In one that [Runner] started, it runs the scene until
// the parent closes its input or dies, and then exits.
func Main() {
	memory, err := strconv.ParseInt(os.Getenv(marker), 10, 64)
	if err != nil {
		return
	}
	// Ctrl-C reaches the whole process group, but the parent must get the store's last changes.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	label()
	LimitMemory(memory, exit)

	in, setup := bufio.NewReaderSize(os.Stdin, 1<<16), &seam.Setup{}
	if err := reading.UnmarshalFrom(in, setup); err != nil {
		exit(fmt.Errorf("the scene's process got no setup: %w", err))
	}
	ctx, orphaned := context.WithCancel(context.Background())
	inbox := seam.NewInbox()
	go func() {
		for command := (&seam.Command{}); reading.UnmarshalFrom(in, command) == nil; command = (&seam.Command{}) {
			// Waiting here fills the pipe and then the parent's inbox, which refuses clients' input.
			for !inbox.Offer(command) {
				time.Sleep(10 * time.Millisecond)
			}
		}
		orphaned()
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

func exit(reason error) {
	fmt.Fprintln(os.Stderr, reason)
	os.Exit(ownExit)
}
