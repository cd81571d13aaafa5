package lua

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testlua"
)

// agreeWithStockLua compares what the bodies of some functions return, or that they fail.
func agreeWithStockLua(t *testing.T, bodies []string) {
	var program strings.Builder
	program.WriteString("local function id(...) return ... end local function show(ok, ...) if ok then print(...) else print('fails') end end local u\n")
	for _, body := range bodies {
		fmt.Fprintf(&program, "show(pcall(function(...) %s end, 8, 9))\n", body)
	}
	want, got := testlua.Stock(t, program.String()), runScript(t, program.String()).lines
	for i, body := range bodies {
		if got[i] != want[i] {
			t.Errorf("%s\n got: %s\nwant: %s", body, got[i], want[i])
		}
	}
}

func TestTheLibraryAgreesWithStockLua(t *testing.T) {
	agreeWithStockLua(t, []string{
		`return ("%d %5.2f %s %x %03d %g %i %e %c %5s|%-5s|%%"):format(3.7, 1.234, 1.5, 255, 7, 0.1 + 0.2, 4, 1234.5, 65, "a", "b", "extra")`,
		`return ("%g %.3g %.f %d %.1f %q %.2s"):format(1e6, 1234.5, 2.4, "12", "1.26", 'a"\\', "abc")`,
		`return ("%d %d"):format(1)`, `return ("%d"):format({})`, `return ("100%"):format()`, `return ("%y"):format(1)`,
		`local t = {} for i = 1, 140000 do t[i] = "a" end return #table.concat(t, ","), table.concat({ 1, 2, 3 }, "-", 2)`,
		`return table.concat({ 1, {} })`,
		`local t = { 1, 2, 3 } t[3] = nil return table.remove(t), #t, t[1]`,
		`local t = { 3, 1, 2, 0 } t[4] = nil table.sort(t) return unpack(t)`,
		`local t = {} table.sort(t) return #t, (table.remove(t))`,
		`local t, n = { 1, 2, 3, a = 1, b = 2 }, 0 for k in pairs(t) do n = n + 1 if k == 3 then table.remove(t) end end return n`,
		`local t = { 1, 2, a = 1 } table.remove(t) table.remove(t) return next(t, 2)`,
		`local t, n = { [0] = 1, [-1] = 2, 1, 2, a = 1, [1.5] = 2 }, 0 for k in pairs(t) do n = n + 1 t[k] = nil end return n, next(t)`,
		`local t = { 1, 2, 3 } table.remove(t, 0) table.remove(t, -1) table.remove(t, 4) return table.remove(t, nil), table.remove(t, 1), #t`,
		`return tostring(("abc"):match("x")), ("abc"):match("(a)(b)")`,
		`return ("abc"):byte()`, `return ("abc"):byte(-1)`, `return ("abc"):byte(2, 9)`, `return ("abc"):byte(0)`, `return (""):byte()`,
		`return ("n points"):gsub("n", 5, 1)`,
		`return tonumber("1e3"), tonumber("0x10"), tonumber(" 5 "), tonumber("")`,
		`return loadstring("local a, b = ... a, b = b, a return a")(1, 2), (loadstring("="))`,
		`local t, i = {}, 1 i, t[i] = i + 1, 20 return i, t[1], t[2]`,
	})
}

func TestRandomAssignmentsAgreeWithStockLua(t *testing.T) {
	// In a rule, S is a statement, V a variable and E an expression. The first rules end the recursion.
	rules := map[string][]string{
		"V": {"a", "b", "c", "u", "g", "t.x", "t[k]"},
		"E": {"V", "V", "nil", "false", "1", "...", "E and E", "E or E", "E and E", "not (E)", "(E)", "((E) == (E))", "id(E, E)", "({ E, E })[2]"},
		"S": {"V = E", "V = E", "a, b = E, E", "c, t.x, a = E", "u, b, t[k] = E, E, E", "V = E, E", "local b, a = E", "if E then S else S end"},
	}
	random, symbol := rand.New(rand.NewPCG(5, 6)), regexp.MustCompile(`[SVE]`)
	var expand func(text string, depth int) string
	expand = func(text string, depth int) string {
		return symbol.ReplaceAllStringFunc(text, func(name string) string {
			choices := rules[name]
			if depth > 3 {
				choices = choices[:6]
			}
			return expand(choices[random.IntN(len(choices))], depth+1)
		})
	}
	var bodies []string
	for range 1000 {
		bodies = append(bodies, expand(`local a, b, c, t, k = 1, false, "z", { x = 5 }, "y" u = 7 g = nil S; S; return a, b, c, u, g, t.x, t.y`, 0))
	}
	agreeWithStockLua(t, bodies)
}
