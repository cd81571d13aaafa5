package lua

import (
	"testing"

	lua "github.com/yuin/gopher-lua"
)

func TestATableThatIsTraversedLetsGoOfItsDeletedKeys(t *testing.T) {
	r := runScript(t, `
		shots = setmetatable({ "first", kept = true }, { __index = { inherited = true } })
		for i = 1, 5000 do
			shots[{}], shots["shot " .. i] = i, i
			for key, born in pairs(shots) do
				if type(born) == "number" and born <= i - 5 then shots[key] = nil end
			end
		end
		local count = 0
		for _ in pairs(shots) do count = count + 1 end
		print(count, shots[1], shots.kept, shots.inherited, shots["shot 4996"])`)
	r.printed("12 first true true 4996")
	if kept := everyKey(r.State().GetGlobal("shots").(*lua.LTable)); kept > 2*sweepFrom {
		t.Errorf("a table of 12 keys still lists %d", kept)
	}
}

func TestATraversalOutlastsTheOnesInsideIt(t *testing.T) {
	agreeWithStockLua(t, []string{`
		local t, outer, inner = {}, 0, 0
		for i = 1, 300 do t["k" .. i] = i next(t) end
		for key, i in pairs(t) do
			if i % 10 > 0 then t[key] = nil end
			outer = outer + 1
			for _ in pairs(t) do inner = inner + 1 break end
		end
		return outer, inner`})
}
