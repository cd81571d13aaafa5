package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
)

// kinds has a field for each kind of content, which holds the flags that only that kind takes.
// Each kind is in the file pack_NAME.go.
type kinds struct {
	Humanoid humanoidKind `embed:"" group:"Motion capture"`
	Mesh     meshKind     `embed:"" group:"Meshes"`
	Vector   vectorKind   `embed:"" group:"Drawings"`
}

// all lists the kinds. The first one that accepts a source packs it.
func (k *kinds) all() []kind {
	return []kind{&k.Humanoid, &k.Mesh, &k.Vector}
}

// A kind is one kind of content that pack writes and unpack reads.
type kind interface {
	// about describes the kind.
	about() kindInfo
	// accepts reports whether this kind can pack the source. The source is known to exist.
	accepts(source string, folder bool) bool
	// pack writes c.Output from c.Source, and prints a summary.
	pack(c *packCommand) error
	// unpack writes c.Output from c.File, which starts with the kind's magic.
	unpack(c *unpackCommand) error
}

type kindInfo struct {
	magic    string   // the first bytes of a packed file
	sources  string   // what it is packed from, such as "a BVH file"
	packs    []string // examples of pack, for the help
	unpacked string   // an example of unpack, for the help
}

type packCommand struct {
	Source    string      `arg:"" help:"The file or folder to pack."`
	Output    string      `short:"o" required:"" placeholder:"FILE" help:"The packed file to write."`
	Tolerance *cli.Length `placeholder:"5mm" help:"How far any point may end up from the source, after scaling. Without it a mesh is lossless."`
	Scale     *float64    `placeholder:"METRES_PER_UNIT" help:"The length of the source's unit, such as 0.01 for centimetres."`
	Kinds     kinds       `embed:""`

	// given lists the flags on the command line that belong to one kind.
	given []*kong.Flag
}

// AfterApply is called by kong once it has set the flags.
func (c *packCommand) AfterApply(parsed *kong.Context) error {
	for _, step := range parsed.Path {
		if step.Flag != nil && step.Flag.Group != nil {
			c.given = append(c.given, step.Flag)
		}
	}
	return nil
}

// checkFlags refuses a flag that belongs to another kind, which would otherwise be silently ignored.
func (c *packCommand) checkFlags(chosen kind) error {
	for field, value := range reflect.ValueOf(&c.Kinds).Elem().Fields() {
		for _, flag := range c.given {
			if flag.Group.Key == field.Tag.Get("group") && value.Addr().Interface() != chosen {
				return fmt.Errorf("--%s is only for %s: leave it out for %s", flag.Name, strings.ToLower(flag.Group.Key), c.Source)
			}
		}
	}
	return nil
}

func (c *packCommand) Help() string {
	var examples []string
	for _, k := range c.Kinds.all() {
		examples = append(examples, k.about().packs...)
	}
	return "The source is " + c.Kinds.sources() + ".\n\nExamples:\n\n  " + strings.Join(examples, "\n  ")
}

func (c *packCommand) Run() error {
	if c.Scale != nil && (!(*c.Scale > 0) || math.IsInf(*c.Scale, 0)) {
		return fmt.Errorf("--scale is %v: give the metres in one unit of the source, such as 0.01 for centimetres", *c.Scale)
	}
	source, err := os.Stat(c.Source)
	if err != nil {
		return err
	}
	if err := checkOutput(c.Output, c.Source); err != nil {
		return err
	}
	for _, k := range c.Kinds.all() {
		if k.accepts(c.Source, source.IsDir()) {
			if err := c.checkFlags(k); err != nil {
				return err
			}
			return k.pack(c)
		}
	}
	return fmt.Errorf("%s is nothing that can be packed: give %s", c.Source, c.Kinds.sources())
}

func (k *kinds) sources() string {
	var list []string
	for _, one := range k.all() {
		list = append(list, one.about().sources)
	}
	return strings.Join(list, "; or ")
}

type unpackCommand struct {
	File   string `arg:"" help:"A file that pack wrote."`
	Output string `short:"o" required:"" placeholder:"DEST" help:"The file or folder to write."`
}

func (*unpackCommand) Help() string {
	var examples []string
	for _, k := range new(kinds).all() {
		examples = append(examples, k.about().unpacked)
	}
	return "Examples:\n\n  " + strings.Join(examples, "\n  ")
}

func (c *unpackCommand) Run() error {
	start, err := firstBytes(c.File)
	if err != nil {
		return err
	}
	// The output may be a folder, so the other checks are left to each kind.
	if err := checkNotInput(c.Output, c.File); err != nil {
		return err
	}
	for _, k := range new(kinds).all() {
		if strings.HasPrefix(start, k.about().magic) {
			return k.unpack(c)
		}
	}
	return fmt.Errorf("%s is not a packed file: give one that mrrecord pack wrote", c.File)
}

// firstBytes returns the start of a file, long enough to hold any kind's magic bytes.
func firstBytes(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	start, err := io.ReadAll(io.LimitReader(file, 16))
	return string(start), errors.Join(err, file.Close())
}
