package lua

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// openTables repairs gopher-lua's table functions. Its concat overflows the stack on a long list. Its
// remove and sort count the nils that t[#t] = nil leaves at the end of a list.
func (vm *VM) openTables() {
	vm.define("table.concat", concat)
	vm.define("table.remove", removeItem)
	vm.override("table.sort", func(c libraryCall, standard lua.LGFunction) int {
		if t := c.L.CheckTable(1); t.Len() > 0 {
			trim(t)
			return standard(c.L)
		}
		return 0
	})
	vm.openTraversal()
}

// removeItem is table.remove. It ignores a position outside the list, where gopher-lua may remove the last
// item.
func removeItem(c libraryCall) int {
	t := c.L.CheckTable(1)
	length := t.Len()
	position := c.L.OptInt(2, length)
	if position < 1 || position > length {
		return 0
	}
	trim(t)
	return c.result(t.Remove(position))
}

// trim drops the nil slots at the end of a list, which must not be empty. gopher-lua cannot shorten a list
// directly, so trim removes slots until it has removed a value, and puts that value back.
func trim(t *lua.LTable) {
	length, last := t.Len(), t.Remove(-1)
	for last == lua.LNil {
		last = t.Remove(-1)
	}
	t.RawSetInt(length, last)
}

func concat(c libraryCall) int {
	t, separator := c.L.CheckTable(1), c.L.OptString(2, "")
	first, last := c.L.OptInt(3, 1), c.L.OptInt(4, t.Len())
	var out strings.Builder
	for i := first; i <= last; i++ {
		value := t.RawGet(lua.LNumber(i))
		if !lua.LVCanConvToString(value) {
			c.fail("item %d must be a string or a number, not %s", i, Describe(value))
		}
		if i > first {
			out.WriteString(separator)
		}
		out.WriteString(value.String())
	}
	return c.result(lua.LString(out.String()))
}
