package lua

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// DefineDirect speeds up a method that scripts call very often: in gopher-lua, looking a method up on a
// userdata costs more than calling it. In code that is compiled from now on, the statement x:method(...)
// becomes fast(x, ...), with fast as a constant of the function.
//
// fast is called whatever x is. If x is not a value that it knows, it must call [CallMethod].
func (vm *VM) DefineDirect(method string, fast lua.LGFunction) {
	vm.direct[method] = vm.main.NewFunction(fast)
}

// CallMethod does what the statement x:method(...) ordinarily does. The stack holds x and the arguments.
func CallMethod(thread *lua.LState, method string) {
	thread.Insert(thread.GetField(thread.Get(1), method), 1)
	thread.Call(thread.GetTop()-1, 0)
}

// directMark starts the string constant that stands in for a direct function during compilation. The syntax
// tree has no node for a Go function.
const directMark = "\x00direct\x00"

// markDirectCall turns the statement x:method(...) into "mark"(x, ...) if the method has a direct function.
func (vm *VM) markDirectCall(statement *ast.FuncCallStmt) {
	call, ok := statement.Expr.(*ast.FuncCallExpr)
	if !ok || vm.direct[call.Method] == nil {
		return
	}
	if receiver, ok := call.Receiver.(*ast.FuncCallExpr); ok {
		receiver.AdjustRet = true // x must be one value, even if it becomes the last argument
	}
	call.Func, call.Args = atLine(call.Line(), &ast.StringExpr{Value: directMark + call.Method}), slices.Insert(call.Args, 0, call.Receiver)
	call.Receiver, call.Method = nil, ""
}

// bindDirectCalls replaces the marks among a compiled function's constants by the direct functions.
func (vm *VM) bindDirectCalls(proto *lua.FunctionProto) {
	for i, constant := range proto.Constants {
		text, _ := constant.(lua.LString)
		if name, ok := strings.CutPrefix(string(text), directMark); ok && vm.direct[name] != nil {
			proto.Constants[i] = vm.direct[name]
		}
	}
	for _, inner := range proto.FunctionPrototypes {
		vm.bindDirectCalls(inner)
	}
}
