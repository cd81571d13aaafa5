package lua

import (
	"context"
	"errors"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
)

func TestErrorsAreValues(t *testing.T) {
	for code, want := range map[string]string{
		`x = = 1`:                           "syntax error near '='",
		`break`:                             "no loop to break",
		`error("boom")`:                     "boom",
		`error("no place", 0)`:              "no place",
		`error("other.lua:9: quoted", 0)`:   "other.lua:9: quoted",
		`error({ message = "in a table" })`: "in a table",
		`print(nothing.x)`:                  "attempt to index a nil value with key 'x'",
		`xpcall(print, 1)`:                  "xpcall: the handler must be a function, not 1",
	} {
		err := newRig(t).run("\n" + code)
		got, ok := errors.AsType[*Error](err)
		if !ok || got.Place != (Place{"main.lua", 2}) || got.Err.Error() != want || got.Error() != "main.lua:2: "+want {
			t.Errorf("%s\n got: %v\nwant: %s", code, err, want)
		}
	}
}

func TestScriptsSeeErrorsAsStrings(t *testing.T) {
	runScript(t, `print(pcall(function() error("boom") end))
		print(loadstring("x = = 1", "text"))`).printed("false main.lua:1: boom", "nil text:1: syntax error near '='")
}

func TestAnInterruptionHasItsLineAndCause(t *testing.T) {
	r, cause := newRig(t), errors.New("it took too long")
	ctx, cancel := context.WithCancelCause(t.Context())
	if err := r.Watch(ctx); err != nil {
		t.Fatal(err)
	}
	cancel(cause)
	err := r.run("\nwhile true do pcall(function() while true do end end) end")
	_, interrupted := errors.AsType[*Interruption](err)
	if !interrupted || !errors.Is(err, cause) || err.Error() != "main.lua:2: it took too long" {
		t.Errorf("got %v", err)
	}
}

func TestPlacesSurviveBeingWritten(t *testing.T) {
	for _, p := range []Place{{}, {"main.lua", 0}, {"a/b.lua", 12}, {`C:\scene\main.lua`, 0}, {`C:\scene\main.lua`, 3}} {
		if got := ParsePlace(p.String()); got != p {
			t.Errorf("%#v came back as %#v", p, got)
		}
	}
}

func TestPcallKeepsUpvalues(t *testing.T) {
	runScript(t, `local n = 0 local function add() n = n + 1 end pcall(error, "x") add() print(n)`).printed("1")
}

func FuzzCompile(f *testing.F) {
	f.Add("local a, t = ... a, t.x = t and a, (...) t:set_position(é) --[[")
	f.Fuzz(func(t *testing.T, text string) {
		vm := New()
		vm.DefineDirect("set_position", func(*lua.LState) int { return 0 })
		if _, err := vm.Compile("a.lua", text); err != nil && !strings.HasPrefix(err.Error(), "a.lua:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestHabitsFromOtherLanguagesAreToldTheirRemedy(t *testing.T) {
	for line, want := range map[string]string{
		"if a != 1 then end": "write ~=", "if !a then end": "write not", "if a && b then end": "write and", "if a || b then end": "write or",
		"a += 1": "x = x + y", "a.b -= 1": "x = x - y", "a++": "x = x + 1", "// note": "starts with --",
	} {
		if err := newRig(t).run("local a, b\n" + line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got: %v\nwant: %s", line, err, want)
		}
	}
}
