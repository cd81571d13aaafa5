package lua

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
	"github.com/yuin/gopher-lua/parse"
)

// Compile compiles the text of a script file, which errors refer to by name. A first line that starts with
// #! is ignored. A failure is an [*Error].
func (vm *VM) Compile(name, text string) (*lua.LFunction, error) {
	if strings.HasPrefix(text, "#!") {
		text = "--" + text
	}
	vm.files[name] = true
	fn, err := vm.compileText(text, name)
	if err != nil {
		return nil, syntaxError(name, text, err)
	}
	return fn, nil
}

// compileText parses, rewrites and compiles a chunk. It returns gopher-lua's errors as they are.
func (vm *VM) compileText(text, name string) (*lua.LFunction, error) {
	chunk, err := parse.Parse(strings.NewReader(text), name)
	if err != nil {
		return nil, err
	}
	vm.rewrite(reflect.ValueOf(chunk))
	proto, err := lua.Compile(chunk, name)
	if err != nil {
		return nil, err
	}
	vm.bindDirectCalls(proto)
	return vm.main.NewFunctionFromProto(proto), nil
}

// loadString is Lua's loadstring. It compiles with the same rewrites as a file.
func loadString(c libraryCall) int {
	text, name := c.L.CheckString(1), c.L.OptString(2, "<string>")
	fn, err := c.vm.compileText(text, name)
	if err != nil {
		c.L.Push(lua.LNil)
		c.L.Push(lua.LString(syntaxError(name, text, err).Error()))
		return 2
	}
	return c.result(fn)
}

// rewrite walks a syntax tree, splits the assignments that gopher-lua would compile wrongly, and marks the
// direct calls. It uses reflection because package ast has no walker.
func (vm *VM) rewrite(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		vm.rewrite(v.Elem())
		switch statement := v.Interface().(type) {
		case *ast.FuncCallStmt:
			vm.markDirectCall(statement)
		case *ast.AssignStmt:
			if v.Kind() == reflect.Interface && miscompiled(statement) {
				v.Set(reflect.ValueOf(splitAssignment(statement)))
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			vm.rewrite(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanInterface() {
				vm.rewrite(field)
			}
		}
	}
}

// miscompiled reports whether gopher-lua 1.1.2 can get an assignment wrong. It writes each result straight
// into the target local, so:
//
//   - "a, b = b, a" gives both the old b.
//   - "a = f() and b" leaves a unchanged if f returns nil.
//   - "a = (...)" clears the locals that follow a.
func miscompiled(statement *ast.AssignStmt) bool {
	_, toName := statement.Lhs[0].(*ast.IdentExpr)
	switch statement.Rhs[0].(type) {
	case *ast.LogicalOpExpr, *ast.Comma3Expr:
		if toName {
			return true
		}
	}
	return len(statement.Lhs) > 1 || len(statement.Rhs) > 1
}

// splitAssignment turns "a, b = x, y" into "do local p, q = x, y; b = q; a = p end". The table and key of a
// target such as t[k] go into temporaries too, because Lua evaluates them before it assigns anything.
func splitAssignment(statement *ast.AssignStmt) ast.Stmt {
	line := statement.Line()
	var locals ast.LocalAssignStmt
	temporary := func() ast.Expr {
		name := fmt.Sprintf("(value %d)", len(locals.Names))
		locals.Names = append(locals.Names, name)
		return atLine(line, &ast.IdentExpr{Value: name})
	}
	for _, target := range statement.Lhs {
		if field, ok := target.(*ast.AttrGetExpr); ok {
			locals.Exprs = append(locals.Exprs, field.Object, field.Key)
			field.Object, field.Key = temporary(), temporary()
		}
	}
	locals.Exprs = append(locals.Exprs, statement.Rhs...)
	var block []ast.Stmt
	for _, target := range statement.Lhs {
		block = append(block, atLine(line, &ast.AssignStmt{Lhs: []ast.Expr{target}, Rhs: []ast.Expr{temporary()}}))
	}
	block = append(block, atLine(line, &locals))
	slices.Reverse(block)
	return atLine(line, &ast.DoBlockStmt{Stmts: block})
}

// atLine gives a new node of the tree the line that errors in it will name.
func atLine[T ast.PositionHolder](line int, node T) T {
	node.SetLine(line)
	node.SetLastLine(line)
	return node
}
