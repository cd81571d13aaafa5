// Package kisekiv1 is the Go code of Kiseki's gRPC protocol, generated from the .proto files beside it.
//
// It imports nothing of ours. Start with scene.proto, which docs/protocol.md explains.
package kisekiv1
