//go:build !linux

package mrserver

import (
	"net"
	"net/http"
)

// setUserTimeout does nothing here, because TCP_USER_TIMEOUT is specific to Linux.
func setUserTimeout(net.Conn, http.ConnState) {}
