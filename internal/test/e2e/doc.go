// Package e2e holds the tests that run the built commands, as a user does.
//
// They also check that the released Lua names, flags, routes and metrics are all still there.
//
// It may import anything. Start with harness_test.go.
package e2e
