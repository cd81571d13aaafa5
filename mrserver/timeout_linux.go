package mrserver

import (
	"crypto/tls"
	"net"
	"net/http"

	"golang.org/x/sys/unix"
)

// setUserTimeout makes the kernel close a connection whose data stays unacknowledged for too long
// (TCP_USER_TIMEOUT). HTTP/1.1 has no pings. Without this, a tablet that has left the network would stay in
// its scene, and keep what it has grabbed, for a quarter of an hour.
func setUserTimeout(conn net.Conn, state http.ConnState) {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	tcp, ok := conn.(*net.TCPConn)
	if !ok || state != http.StateNew {
		return
	}
	// If this fails, the system's default timeout applies.
	if raw, err := tcp.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int((pingAfter + pingLimit).Milliseconds()))
		})
	}
}
