// Package e2e holds the tests that run the built commands, as a user does.
package e2e
