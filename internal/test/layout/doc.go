// Package layout holds the tests that keep the source tree as docs/architecture.md describes it: which
// folder may import which, where cgo lives, and a few rules that no linter has.
//
// It may import anything. Start with the table in imports_test.go.
package layout
