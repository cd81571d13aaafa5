package lua

import lua "github.com/yuin/gopher-lua"

// openStrings repairs the string functions in which gopher-lua differs from stock Lua.
func (vm *VM) openStrings() {
	vm.override("string.rep", cappedRep)
	vm.define("string.format", format)
	// A failed match must return nil. gopher-lua returns no value, which breaks tonumber(s:match(p)).
	vm.override("string.match", func(c libraryCall, standard lua.LGFunction) int {
		if count := standard(c.L); count > 0 {
			return count
		}
		return c.result(lua.LNil)
	})
	// Both positions are filled in here, because gopher-lua's defaults for them are not Lua's.
	vm.override("string.byte", func(c libraryCall, standard lua.LGFunction) int {
		first := c.L.OptInt(2, 1)
		last := c.L.OptInt(3, first)
		c.L.SetTop(1)
		c.L.Push(lua.LNumber(first))
		c.L.Push(lua.LNumber(last))
		return standard(c.L)
	})
	// The replacement may be a number, which gopher-lua refuses.
	vm.override("string.gsub", func(c libraryCall, standard lua.LGFunction) int {
		if n, ok := c.L.Get(3).(lua.LNumber); ok {
			c.L.Replace(3, lua.LString(n.String()))
		}
		return standard(c.L)
	})
}

// cappedRep is string.rep with a limit on the result, so that one call cannot take all memory.
func cappedRep(c libraryCall, standard lua.LGFunction) int {
	if float64(len(c.L.CheckString(1)))*float64(c.L.CheckNumber(2)) > maxString {
		c.fail("the result would be longer than the limit of %d MiB", maxString>>20)
	}
	return standard(c.L)
}
