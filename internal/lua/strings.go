package lua

import lua "github.com/yuin/gopher-lua"

// openStrings mends those of gopher-lua's string functions that differ from stock Lua's.
func (vm *VM) openStrings() {
	vm.amend("string.rep", cappedRep)
	vm.define("string.format", format)
	// No match is nil, not nothing: tonumber(s:match(p)) needs its argument.
	vm.amend("string.match", func(c libraryCall, standard lua.LGFunction) int {
		if count := standard(c.L); count > 0 {
			return count
		}
		return c.result(lua.LNil)
	})
	vm.amend("string.byte", func(c libraryCall, standard lua.LGFunction) int {
		first := c.L.OptInt(2, 1)
		last := c.L.OptInt(3, first)
		c.L.SetTop(1)
		c.L.Push(lua.LNumber(first))
		c.L.Push(lua.LNumber(last))
		return standard(c.L)
	})
	vm.amend("string.gsub", func(c libraryCall, standard lua.LGFunction) int {
		if n, ok := c.L.Get(3).(lua.LNumber); ok {
			c.L.Replace(3, lua.LString(n.String()))
		}
		return standard(c.L)
	})
}

func cappedRep(c libraryCall, standard lua.LGFunction) int {
	if float64(len(c.L.CheckString(1)))*float64(c.L.CheckNumber(2)) > maxString {
		c.fail("the result would be longer than the limit of %d MiB", maxString>>20)
	}
	return standard(c.L)
}
