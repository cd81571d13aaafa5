package grpcweb

import (
	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
)

// Encoded is a message that is already marshalled, so that many streams can send it without marshalling it
// again. SendMsg accepts it on the streams of a [Handler], and on those of a gRPC server that uses [Codec].
type Encoded []byte

// Codec returns gRPC's protobuf codec, extended to send an [Encoded] without copying it.
func Codec() encoding.CodecV2 { return codec{encoding.GetCodecV2(grpcproto.Name)} }

type codec struct{ encoding.CodecV2 }

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	if data, ok := v.(Encoded); ok {
		return mem.BufferSlice{mem.SliceBuffer(data)}, nil
	}
	return c.CodecV2.Marshal(v)
}

// bytesCodec passes messages through connect-go as bytes, so that connect-go need not know their types.
type bytesCodec struct{}

func (bytesCodec) Name() string { return grpcproto.Name }

func (bytesCodec) Marshal(v any) ([]byte, error) {
	if data, ok := v.(*Encoded); ok {
		// Copy the bytes: connect-go puts the result into its buffer pool, and other streams share the
		// original.
		return append([]byte(nil), *data...), nil
	}
	return marshal(v)
}

func (bytesCodec) Unmarshal(data []byte, v any) error {
	*v.(*Encoded) = append(Encoded{}, data...)
	return nil
}
