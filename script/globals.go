package script

import (
	"math"
	"math/rand/v2"
	"strings"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// openGlobals defines the global functions that belong to a scene, and its libraries.
func (s *Scene) openGlobals() {
	s.define("require", require)
	s.define("wait", wait)
	s.define("print", printLine)
	s.openRandom()
	s.openDirectMethods()
	for _, l := range libraries {
		l.open(s)
	}
}

// define sets a global function such as "print", or a standard library's such as "math.random".
func (s *Scene) define(name string, fn func(call) int) { s.vm.Define(name, s.native(name, fn)) }

func printLine(c call) int {
	words := make([]string, c.L.GetTop())
	for i := range words {
		words[i] = c.L.ToStringMeta(c.L.Get(i + 1)).String()
	}
	c.s.options.Print(lua51.Printable(strings.Join(words, "\t"), maxText))
	return 0
}

// openRandom gives the scene a generator of its own. As in stock Lua 5.1, a script that sets no seed
// gets the same numbers whenever it starts at the same scene time.
func (s *Scene) openRandom() {
	source := rand.NewPCG(uint64(s.options.Step), 0)
	random := rand.New(source)
	s.define("math.randomseed", func(c call) int {
		source.Seed(math.Float64bits(c.arg(1, "the seed").number()), 0)
		return 0
	})
	s.define("math.random", func(c call) int {
		bound := func(i int) int64 { return int64(c.arg(i, "a bound").between(-1<<53, 1<<53)) }
		if c.L.GetTop() == 0 {
			return c.result(lua.LNumber(random.Float64()))
		}
		low, high := int64(1), bound(1)
		if c.L.GetTop() > 1 {
			low, high = high, bound(2)
		}
		if low > high {
			c.fail("there is no whole number from %d to %d", low, high)
		}
		return c.result(lua.LNumber(low + random.Int64N(high-low+1)))
	})
}
