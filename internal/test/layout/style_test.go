package layout

import (
	"go/ast"
	"go/token"
	"strings"
	"testing"
)

// declaresWhatItTests reports whether the first clause of an if or a switch declares a variable that
// one of the tested expressions uses.
func declaresWhatItTests(clause ast.Stmt, tested ...ast.Node) (found bool) {
	declaration, ok := clause.(*ast.AssignStmt)
	if !ok || declaration.Tok != token.DEFINE {
		return false
	}
	declared := map[string]bool{}
	for _, variable := range declaration.Lhs {
		declared[variable.(*ast.Ident).Name] = true
	}
	for _, expression := range tested {
		ast.Inspect(expression, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && declared[name.Name] {
				found = true
			}
			return !found
		})
	}
	return found
}

func TestNoConditionHidesAStatement(t *testing.T) {
	files, positions := goFiles(t)
	for _, file := range files {
		if ast.IsGenerated(file.File) {
			continue
		}
		ast.Inspect(file.File, func(node ast.Node) bool {
			var clause ast.Stmt
			var tested []ast.Node
			switch statement := node.(type) {
			case *ast.IfStmt:
				clause, tested = statement.Init, []ast.Node{statement.Cond}
			case *ast.SwitchStmt:
				clause, tested = statement.Init, []ast.Node{statement.Body}
				if statement.Tag != nil {
					tested = append(tested, statement.Tag)
				}
			}
			if clause != nil && !declaresWhatItTests(clause, tested...) {
				t.Errorf("%s: put the first clause on a line of its own", positions.Position(clause.Pos()))
			}
			return true
		})
	}
}

func TestEveryPackageSaysWhatItMayImportAndWhereToStart(t *testing.T) {
	files, _ := goFiles(t)
	comments := map[string]string{}
	for _, file := range files {
		if !file.isTest() {
			comments[file.dir()] += " " + strings.Join(strings.Fields(strings.ToLower(file.Doc.Text())), " ")
		}
	}
	for dir, comment := range comments {
		if !strings.Contains(comment, "import") || !strings.Contains(comment, "start ") {
			t.Errorf(`the package comment of %s should end with "It may import ... Start with ..."`, dir)
		}
	}
}
