package layout

import (
	"go/ast"
	"strings"
	"testing"
)

// inputKinds returns the names, such as Input_Tap, of the protocol's kinds of input that occur in the nodes.
func inputKinds[T ast.Node](nodes ...T) map[string]bool {
	kinds := map[string]bool{}
	for _, node := range nodes {
		ast.Inspect(node, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && strings.HasPrefix(name.Name, "Input_") {
				kinds[name.Name] = true
			}
			return true
		})
	}
	return kinds
}

// The exhaustive linter checks enums, such as script.InputKind. In the protocol an input is a oneof, which
// Go sees as a set of types, so the switches over those are checked here.
func TestEverySwitchOverInputsNamesAllOfThem(t *testing.T) {
	files, positions := goFiles(t)
	var all map[string]bool
	for _, file := range files {
		if file.name == "api/kiseki/v1/scene.pb.go" {
			all = inputKinds(file.File)
		}
	}
	if len(all) == 0 {
		t.Fatal("the protocol has no kinds of input")
	}
	for _, file := range files {
		ast.Inspect(file.File, func(node ast.Node) bool {
			statement, ok := node.(*ast.TypeSwitchStmt)
			if !ok || file.isTest() {
				return true
			}
			var cases []ast.Expr
			for _, clause := range statement.Body.List {
				cases = append(cases, clause.(*ast.CaseClause).List...)
			}
			named := inputKinds(cases...)
			for kind := range all {
				if len(named) > 0 && !named[kind] {
					t.Errorf("%s: the switch lacks %s", positions.Position(statement.Pos()), kind)
				}
			}
			return true
		})
	}
}
