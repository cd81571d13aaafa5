package mrserver_test

import (
	"context"
	"net"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/kiseki-mr/kiseki/mrserver"
)

// spyListener also sends each connection that it accepts to a channel.
type spyListener struct {
	net.Listener
	accepted chan net.Conn
}

func (l spyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		l.accepted <- conn
	}
	return conn, err
}

// Loopback never loses packets, so this test reads the socket's option instead of waiting for it to act.
func TestAWebClientThatVanishesIsGivenUpAfter25Seconds(t *testing.T) {
	t.Parallel()
	rpc, web := listen(t), listen(t)
	server, err := mrserver.New(room(t, ""))
	must(t, err)
	listener, result := spyListener{web, make(chan net.Conn, 1)}, make(chan error)
	go func() { result <- server.Serve(context.Background(), rpc, listener) }()
	client, err := net.Dial("tcp", web.Addr().String())
	must(t, err)
	raw, err := (<-listener.accepted).(*net.TCPConn).SyscallConn()
	must(t, err)
	until(t, "the limit was set", func() (set bool) {
		must(t, raw.Control(func(fd uintptr) {
			limit, _ := unix.GetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT)
			set = limit == 25_000
		}))
		return set
	})
	must(t, client.Close())
	must(t, server.Close())
	must(t, <-result)
}
