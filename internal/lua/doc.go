// Package lua makes gopher-lua behave as Lua 5.1, and runs scripts that nobody has checked: they reach
// nothing outside their [VM], they stop when a context ends, and their failures are values with a file
// and a line. It knows nothing of scenes. Values and threads are gopher-lua's own types, and in these
// files the name lua is gopher-lua.
//
// It imports nothing of ours. Start with [VM], [VM.Compile] and [VM.Call].
//
// Each kind of repair has its own file:
//
//   - compile.go rewrites the syntax that gopher-lua compiles wrongly.
//   - standard.go opens the standard library. strings.go, format.go, tables.go, traverse.go and
//     protected.go replace its faulty functions.
//   - errors.go and syntax.go turn failures into an [Error] in plain words.
//   - guard.go stops a script when its context ends.
//
// A repair comes with a case in stock_test.go, which compares the result with that of lua5.1.
package lua
