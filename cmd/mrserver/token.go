package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
)

type tokenCommand struct {
	Role  access.Role   `default:"participate" enum:"watch,participate,administer" env:"-" help:"What it allows: one of ${enum}."`
	Scene []string      `default:"*" sep:"none" placeholder:"NAME" env:"-" help:"A scene that it is for; repeat for several (default: all)."`
	For   time.Duration `default:"24h" env:"-" help:"How long it is good for."`
	QR    string        `name:"qr" placeholder:"URL" env:"-" help:"Print a QR code that opens the camera view with the token. Give the server's address, such as https://192.168.1.20:7480."`
	keysFlag
}

func (*tokenCommand) Help() string {
	return `The token is signed with the secret in --keys, so give the folder that the server has.

Examples:

  mrserver token --role watch --scene garden --for 2h
  mrserver token --role administer --for 8760h       for Prometheus
  mrserver token --role administer --qr https://192.168.1.20:7480      to survey a room from a tablet`
}

func (c *tokenCommand) Run() error {
	if c.For <= 0 {
		return errors.New("--for must be above zero")
	}
	secret, err := c.secret()
	if err != nil {
		return err
	}
	token, err := access.Sign(secret, c.Role, c.Scene, time.Now().Add(c.For))
	if err != nil {
		return err
	}
	text := token + "\n"
	if c.QR != "" {
		text, err = c.code(token)
	}
	if err == nil {
		_, err = fmt.Print(text)
	}
	return err
}

// code returns the QR code of the camera view's address. The server's address may be pasted as it was printed,
// with a token of its own.
func (c *tokenCommand) code(token string) (string, error) {
	address, err := url.Parse(c.QR)
	if err != nil || address.Host == "" || address.Scheme != "https" && address.Scheme != "http" {
		return "", errors.New(`--qr needs the address that the server prints after "viewer:", such as https://192.168.1.20:7480`)
	}
	query := address.Query()
	query.Set("token", token)
	query.Set("mode", "camera")
	if len(c.Scene) == 1 && c.Scene[0] != "*" {
		query.Set("scene", c.Scene[0])
	}
	address.Path, address.RawQuery = cmp.Or(address.Path, "/"), query.Encode()
	return tabletsCode(address.String())
}
