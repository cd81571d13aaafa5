package grpcweb

import (
	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
)

// Encoded is a message that has been marshalled already, so that many streams can share the work.
// It may be given to SendMsg on a [Handler]'s stream, and on that of a server with [Codec].
type Encoded []byte

// Codec returns the protobuf codec, taught to pass [Encoded] on without a copy.
func Codec() encoding.CodecV2 { return codec{encoding.GetCodecV2(grpcproto.Name)} }

type codec struct{ encoding.CodecV2 }

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	if data, ok := v.(Encoded); ok {
		return mem.BufferSlice{mem.SliceBuffer(data)}, nil
	}
	return c.CodecV2.Marshal(v)
}

// bytesCodec lets connect carry messages that it does not know.
type bytesCodec struct{}

func (bytesCodec) Name() string { return grpcproto.Name }

func (bytesCodec) Marshal(v any) ([]byte, error) {
	if data, ok := v.(*Encoded); ok {
		// connect takes what it is given into its pool of buffers.
		return append([]byte(nil), *data...), nil
	}
	return marshal(v)
}

func (bytesCodec) Unmarshal(data []byte, v any) error {
	*v.(*Encoded) = append(Encoded{}, data...)
	return nil
}
