// Package seam is the only interface between a running scene and the rest of the server. A [Setup] and a
// stream of [Command] go in, and a stream of [Frame] comes out. All are protobuf messages, so they cross a
// pipe to a child process, or NATS to another node, unchanged.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with seam.proto, and then [Runner].
package seam

import "context"

// Runner runs a scene until ctx ends, and then returns nil. It takes the scene's commands from
// inbox and passes its frames to emit, which it never calls concurrently.
type Runner func(ctx context.Context, setup *Setup, inbox *Inbox, emit func(*Frame)) error
