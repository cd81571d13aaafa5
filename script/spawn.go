package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/content"
)

// spawnOnly lists the fields that can be given to spawn and cannot be set later.
var spawnOnly = []string{"name", "shape", "persistent"}

func spawn(c call) int {
	description := c.arg(1, "the argument")
	description.table()
	persistent := description.field("persistent").booleanOr(false)
	if persistent && c.s.loading && !description.field("name").given() {
		c.fail("a persistent object needs a name, by which it is known the next time")
	}
	n := c.s.build(description)
	// The name may be taken only by an object that was restored from the store, which this one replaces.
	other := c.s.byName[n.out.Name]
	if other != nil && (other.saver == nil || !other.saver.restored) {
		c.fail("there is already an object named %q", n.out.Name)
	}
	if persistent {
		return c.result(c.spawnPersistent(n).value)
	}
	if other != nil {
		c.s.remove(other)
	}
	c.s.register(n)
	return c.result(n.value)
}

// build checks a description and makes the object, which is not yet part of the scene.
func (s *Scene) build(description arg) *node {
	if len(s.byName) >= maxObjects {
		description.fail("the scene has reached the limit of %d objects", maxObjects)
	}
	kind := description.field("shape").shape()
	description.name += " (" + string(kind.look.Shape) + ")"
	description.options(slices.Concat(spawnOnly, kind.settable)...)
	for _, name := range kind.required {
		choices := strings.Split(name, " or ")
		if !slices.ContainsFunc(choices, func(name string) bool { return description.field(name).given() }) {
			description.fail(`the field "%s" is missing`, strings.Join(choices, `" or "`))
		}
	}
	n := s.newNode(kind, s.nameFor(kind, description.field("name")))
	n.assignAll(description)
	return n
}

// register adds a spawned object to the scene, under its name.
func (s *Scene) register(n *node) {
	s.add(n)
	s.byName[n.out.Name] = n
	s.adoptOrphans(n)
	if n.shape.step != nil {
		s.stepped = append(s.stepped, n)
	}
}

func (a arg) shape() *shape {
	if !a.given() {
		return shapes[content.Group]
	}
	name := content.Shape(a.text(maxName))
	if shapes[name] == nil || name == content.Avatar {
		a.oneOf(spawnable()...)
	}
	return shapes[name]
}

func spawnable() (names []string) {
	for name := range shapes {
		if name != content.Avatar {
			names = append(names, string(name))
		}
	}
	return names
}

// nameFor returns the given name, or makes one up that no object and no saved record has.
func (s *Scene) nameFor(kind *shape, name arg) string {
	if name.given() {
		return name.label()
	}
	for {
		s.unnamed++
		if made := fmt.Sprintf("%s#%d", kind.look.Shape, s.unnamed); s.byName[made] == nil && s.unclaimed[made].Shape == "" {
			return made
		}
	}
}
