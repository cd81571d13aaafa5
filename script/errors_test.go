package script

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

func TestMistakesAreErrorsAtTheirLine(t *testing.T) {
	for code, want := range map[string]string{
		`scene.spawn{ shape = "box", colour = "red" }`: `unknown field "colour": did you mean "color"?`,
		`scene.spawn{ shape = "spere" }`:               `did you mean "sphere"?`,
		`scene.spawn{ shape = "avatar" }`:              `cannot be "avatar"`,
		`scene.spawn{ name = "box" }`:                  `already an object named "box"`,
		`scene.spawn{ shape = "model" }`:               `"asset" is missing`,
		`scene.spawn{ persistent = true }`:             `needs a name`,
		`scene:spawn{}`:                                `with a dot`,
		`scene.spwan{}`:                                `did you mean "spawn"?`,
		`scene.on_update = print`:                      `cannot be replaced`,
		`scene.store = {}`:                             `cannot be set`,
		`box.postion = 1`:                              `did you mean "position"?`,
		`print(box.text)`:                              `unknown field "text"`,
		`box.name = "x"`:                               `can only be read`,
		`box.position.x = 1`:                           `cannot be set`,
		`box.set_position(1, 2, 3)`:                    `with a colon`,
		`box:set_position(0, 0/0, 0)`:                  `y must be a finite number, not NaN`,
		`box:set_position(1, 2)`:                       `z must be a number, not nil`,
		`box:set_position(1, 2, 3, 4)`:                 `too many arguments`,
		`box:set_position(1e9, 2, 3)`:                  `out of range`,
		`box:set_rotation(0, 0, 0, 0)`:                 `is not a rotation`,
		`box:set_rotation(0, 1, 0)`:                    `quat.euler`,
		`nothing:set_position(0, 0, 0)`:                `nil value with key 'set_position'`,
		`box:remove() box:set_position(0, 0, 0)`:       `has been removed`,
		`box.opacity = 50`:                             `from 0 to 1`,
		`box.color = { 255, 0, 0 }`:                    `from 0 to 1`,
		`box.visible = 0`:                              `true or false`,
		`box.parent = box`:                             `inside itself`,
		`box.audience = { box }`:                       `a client or a client's id, not an object`,
		`box:tween({ visible = false }, 1)`:            `visible cannot be tweened`,
		`box:tween({ scale = 2 })`:                     `the duration must be a number`,
		`box:tween({ scale = 2 }, 1, { ease = "ot" })`: `did you mean "out"?`,
		`box:play{ format = 2, keys = {} }`:            `use a newer Kiseki`,
		`box:play{ format = 1, keys = { { t = 0 } } }`: `key 1 of the clip: p must be`,
		`box:on_near{ radius = 1 }`:                    `give a function`,
		`scene.after(-1, print)`:                       `the delay must be from 0`,
		`wait(1)`:                                      `only a sequence can wait`,
		`scene.store.a = { b = { 0/0 } }`:              `a["b"][1] must be a finite number`,
		`scene.store.a = print`:                        `not a function`,
		`scene.store.a = box`:                          `use its name`,
		`scene.store[1] = 1`:                           `a key must be a string`,
		`local t = {} t.t = t scene.store.t = t`:       `contains itself`,
		`scene.send("a", { 1, b = 2 })`:                `to be JSON`,
		`scene.send("a", ("x"):rep(70000))`:            `limit of 64 KiB`,
		`print(vec3(1, 1, 1) / 0)`:                     `not finite`,
		`require("../secret")`:                         `inside the scene's folder`,
		`require("absent")`:                            `there is no absent.lua`,
		`print(("x"):rep(1e9))`:                        `limit of 16 MiB`,
		`local function f() return 1 + f() end f()`:    `stack overflow`,
		`local function f() assert(pcall(f)) end f()`:  `stack overflow`,
		`error({})`:                                    `error raised with a table`,
		`x = = 1`:                                      `syntax error near '='`,
		`print(“a”)`:                                   `U+201C '“' can stand only in a string`,
		`x = a ? b`:                                    `invalid token near '?'`,
		`if x then`:                                    `is an 'end'`,
	} {
		_, err := loadRig(t, folder("local box = scene.spawn{ name = 'box', shape = 'box' }\n"+code), Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "main.lua:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got: %v\nwant: %s", code, err, want)
		}
	}
}

func TestAnErrorInAModuleNamesIt(t *testing.T) {
	failsWith(t, "lib/a.lua:2: boom", `require("lib.a")`, "lib/a.lua", "\nerror('boom')")
	failsWith(t, "a.lua:1: syntax error", `require("a")`, "a.lua", "x = = 1")
	failsWith(t, "requires itself", `require("a")`, "a.lua", `require("a")`)
}

func TestOnlyAnErrorInUpdateStopsTheScene(t *testing.T) {
	r := runScript(t, `scene.on_join(function() error("in a handler") end)
		scene.every(0, function() error("in a timer") end)
		scene.sequence(function() wait() error("in a sequence") end)
		scene.spawn{}:tween({ scale = 2 }, 1, { ease = function() end })
		scene.spawn{}:play{ duration = 1, sample = function(t) return t > 0 and 0/0 or 0, 0, 0 end }
		scene.on_join(function() print("the next handler runs") end)
		scene.on_update(function(t) assert(t < 0.05, "in update") end)`)
	r.step(joins("ann"))
	r.step()
	r.printed("the next handler runs")
	r.reported("main.lua:1: in a handler", "main.lua:4: tween: what ease returns", "main.lua:5: what the clip's sample returns",
		"main.lua:2: in a timer", "main.lua:3: in a sequence")
	for range 2 {
		if err := r.Step(t.Context(), nil); err == nil || err.Error() != "main.lua:7: in update" {
			t.Errorf("got %v", err)
		}
	}
}

func TestNoLoopOutlivesItsContext(t *testing.T) {
	cause := errors.New("it took too long")
	for _, code := range []string{
		`spin()`,
		`while true do pcall(spin) end`,
		`while true do xpcall(spin, spin) end`,
		`while true do coroutine.resume(coroutine.create(spin)) end`,
		`while true do scene.sequence(spin) end`,
		`scene.sequence(function() wait() spin() end)`,
		`scene.every(0, spin)`,
		`local co = coroutine.wrap(function() coroutine.yield() spin() end) co() scene.after(0, co)`,
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		s, err := Load(ctx, folder("function spin() print() while true do end end\n"+code), Options{
			Print:  func(string) { cancel(cause) },
			Report: func(err error) { t.Errorf("%s: reported %v", code, err) },
		})
		if err == nil {
			err = s.Step(ctx, nil)
			s.Close()
		}
		cancel(nil)
		if !errors.Is(err, cause) || err.Error() != "main.lua:1: it took too long" {
			t.Errorf("%s: got %v", code, err)
		}
	}
}

func TestNothingReachesOutside(t *testing.T) {
	runScript(t, `print(io, os, debug, package, dofile, loadfile, channel, getmetatable(scene.spawn{}))
		local t = {} t[10000000] = 1 print(t[10000000], #t)`).printed("nil nil nil nil nil nil nil an object", "1 0")
}

func TestScriptsAsEditorsSaveThem(t *testing.T) {
	for _, text := range []string{"\uFEFFprint(1)\r\n", "#!/usr/bin/lua\rprint(1)", "\xff\xfep\x00r\x00i\x00n\x00t\x00(\x001\x00)\x00"} {
		runScript(t, text).printed("1")
	}
	failsWith(t, "save the script as UTF-8", "scene.spawn{ name = 'caf\xe9' }")
}

func TestErrorsCarryTheirFileAndLine(t *testing.T) {
	const inModule = "\nrequire('a')"
	for _, c := range []struct {
		main, module string
		want         fileerr.Error
		cause        string
	}{
		{"\nx = = 1", "", fileerr.Error{File: "main.lua", Line: 2}, "syntax error near '='"},
		{"\nerror('boom')", "", fileerr.Error{File: "main.lua", Line: 2}, "boom"},
		{"\nscene.after(0)", "", fileerr.Error{File: "main.lua", Line: 2}, "scene.after: the handler must be a function, not nil"},
		{inModule, "\n\nx = = 1", fileerr.Error{File: "a.lua", Line: 3}, "syntax error near '='"},
		{inModule, "\n\nerror('boom')", fileerr.Error{File: "a.lua", Line: 3}, "boom"},
		{"\x00", "", fileerr.Error{File: "main.lua", Remedy: "save it as UTF-8"}, text.ErrBinary.Error()},
	} {
		_, err := loadRig(t, folder(c.main, "a.lua", c.module), Options{})
		got, ok := errors.AsType[*fileerr.Error](err)
		if !ok || got.File != c.want.File || got.Line != c.want.Line || got.Remedy != c.want.Remedy || got.Err.Error() != c.cause {
			t.Errorf("%q with %q: got %#v (%v)", c.main, c.module, got, err)
		}
	}
}

func TestReportedErrorsCarryTheirFileAndLine(t *testing.T) {
	var lines []int
	s, err := Load(t.Context(), folder(`scene.store.a = {} scene.store.a.b = print
		scene.spawn{}:tween({ scale = 2 }, 1, { ease = function() end })
		scene.sequence(function() wait() error({}) end)`), Options{Report: func(err error) {
		if e, ok := errors.AsType[*fileerr.Error](err); ok && e.File == "main.lua" {
			lines = append(lines, e.Line)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := errors.Join(s.Flush(), s.Step(t.Context(), nil), s.Flush()); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(lines, []int{1, 2, 3}) {
		t.Errorf("errors were reported at the lines %v", lines)
	}
}
