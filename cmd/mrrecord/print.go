package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/camera/printout"
	"github.com/kiseki-mr/kiseki/tracker"
)

type printCommand struct {
	What       string             `arg:"" enum:"cube,anchor,board,room,all" default:"all" help:"cube, anchor, board, all (those three), or room for a numbered set of sheets."`
	Output     string             `short:"o" default:"." placeholder:"PATH" help:"The PDF to write, or a folder to write into. The target's file goes beside it."`
	Paper      string             `default:"a4" help:"a4, letter or a3."`
	Size       *cli.Length        `placeholder:"70mm" help:"The cube's edge."`
	Marker     *cli.Length        `placeholder:"LENGTH" help:"A marker's width. The default is four fifths of the cube's edge, 60mm on the anchor and 30mm on the board."`
	Dictionary tracker.Dictionary `placeholder:"5X5_50" help:"Any of OpenCV's predefined dictionaries."`
	FirstID    *int               `name:"first-id" placeholder:"N" help:"The first marker's id. The default is 0 on the cube, 10 on the anchor and 20 on the board."`
	Force      bool               `help:"Replace a file of the same name that holds another target."`
}

func (*printCommand) Help() string {
	return `Print at 100%, and check the ruler on each page. With the default sizes and dictionary, the other commands need no --target or --anchor.

Examples:

  mrrecord print
  mrrecord print room
  mrrecord print cube --paper letter -o cube.pdf
  mrrecord print cube --size 100mm --dictionary APRILTAG_36H11 -o big.pdf`
}

func (c *printCommand) Validate() error {
	if c.Size != nil && *c.Size == 0 || c.Marker != nil && *c.Marker == 0 {
		return errors.New("a size must be more than zero")
	}
	if c.What == "all" && (c.namesFile() || c.Size != nil || c.Marker != nil || c.FirstID != nil) {
		return errors.New("a PDF's name, a size or an id belongs to one target: name it, as in `mrrecord print cube`")
	}
	return nil
}

func (c *printCommand) namesFile() bool { return strings.EqualFold(filepath.Ext(c.Output), ".pdf") }

func (c *printCommand) Run() error {
	if c.What != "all" {
		return c.print(c.What)
	}
	for _, kind := range []string{"cube", "anchor", "board"} {
		if err := c.print(kind); err != nil {
			return err
		}
	}
	return nil
}

func (c *printCommand) print(kind string) error {
	order := printout.Order{Kind: kind, Paper: c.Paper, Dictionary: c.Dictionary, FirstID: c.FirstID}
	if c.Size != nil {
		order.Size = float64(*c.Size)
	}
	if c.Marker != nil {
		order.Marker = float64(*c.Marker)
	}
	made, err := printout.Make(order)
	if err != nil {
		return err
	}
	pdf := c.Output
	if !c.namesFile() {
		pdf = filepath.Join(c.Output, kind+".pdf")
	}
	if kind == "room" {
		return writePrintout(pdf, made, "", fmt.Sprintf("with %d sheets: hang them, put the calibration board away, and run `mrrecord survey`", tracker.RoomSheets))
	}
	file := strings.TrimSuffix(pdf, filepath.Ext(pdf)) + ".json"
	if old, err := os.ReadFile(file); err == nil && !c.Force {
		if target, err := tracker.ParseTarget(old); err != nil || !bytes.Equal(target.JSON(), made.Target.JSON()) {
			return fmt.Errorf("%s holds something else, perhaps a measured target: choose another name with -o, or pass --force", file)
		}
	}
	return writePrintout(pdf, made, file, "with its target in "+file)
}

// writePrintout writes the PDF, and its target unless that file's name is empty. It then prints the PDF's name
// and a remark.
func writePrintout(pdf string, made printout.Printout, target, remark string) error {
	if err := os.MkdirAll(filepath.Dir(pdf), 0o777); err != nil {
		return err
	}
	if err := checkOutputs([]string{pdf, target}); err != nil {
		return err
	}
	if _, err := writeOutput(pdf, made.PDF); err != nil {
		return err
	}
	if target != "" {
		if _, err := writeOutput(target, made.Target.JSON()); err != nil {
			return err
		}
	}
	fmt.Printf("%s, %s\n", pdf, remark)
	return nil
}
