package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
)

type tokenCommand struct {
	Role  access.Role   `default:"participate" enum:"watch,participate,administer" env:"-" help:"What it allows: one of ${enum}."`
	Scene []string      `default:"*" sep:"none" placeholder:"NAME" env:"-" help:"A scene that it is for; repeat for several (default: all)."`
	For   time.Duration `default:"24h" env:"-" help:"How long it is good for."`
	keysFlag
}

func (*tokenCommand) Help() string {
	return `The token is signed with the secret in --keys, so give the folder that the server has.

Examples:

  mrserver token --role watch --scene garden --for 2h
  mrserver token --role administer --for 8760h       for Prometheus`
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
	if err == nil {
		_, err = fmt.Println(token)
	}
	return err
}
