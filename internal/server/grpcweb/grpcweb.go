// Package grpcweb serves grpc-go services to browsers as gRPC-Web, using connect-go. It supports unary
// calls and server streams, which are the only kinds that a browser can make.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Handler].
package grpcweb

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"connectrpc.com/connect"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// Handler adds a route to Mux for each method of the services that are registered with it. A call's context
// is that of its HTTP request.
type Handler struct {
	Mux *http.ServeMux
	// MaxRequest is the size limit of a request's message, in bytes.
	MaxRequest int
}

// RegisterService makes Handler a [grpc.ServiceRegistrar].
func (h Handler) RegisterService(desc *grpc.ServiceDesc, service any) {
	options := connect.WithHandlerOptions(
		connect.WithCodec(bytesCodec{}),
		connect.WithReadMaxBytes(h.MaxRequest),
		// Turn gzip off. Pushes are small and tightly packed already, so they would not shrink.
		connect.WithCompression("gzip", nil, nil),
	)
	for _, method := range desc.Methods {
		path := "/" + desc.ServiceName + "/" + method.MethodName
		h.handle(path, connect.NewUnaryHandlerSimple(path, func(ctx context.Context, request *Encoded) (*Encoded, error) {
			response, err := method.Handler(service, ctx, request.decode, nil)
			if err != nil {
				return nil, connectError(err)
			}
			data, err := marshal(response)
			return &data, err
		}, options))
	}
	for _, method := range desc.Streams {
		path := "/" + desc.ServiceName + "/" + method.StreamName
		h.handle(path, connect.NewServerStreamHandlerSimple(path, func(ctx context.Context, request *Encoded, out *connect.ServerStream[Encoded]) error {
			return connectError(method.Handler(service, stream{ctx, request, out}))
		}, options))
	}
}

// handle adds a route that accepts gRPC-Web only, although connect-go would accept other protocols too.
func (h Handler) handle(path string, handler http.Handler) {
	h.Mux.HandleFunc("POST "+path, func(w http.ResponseWriter, r *http.Request) {
		if strings.TrimSuffix(r.Header.Get("Content-Type"), "+proto") != "application/grpc-web" {
			http.Error(w, "this port speaks gRPC-Web: send application/grpc-web+proto, or use the gRPC port", http.StatusUnsupportedMediaType)
			return
		}
		handler.ServeHTTP(w, r)
	})
}

// connectError converts a gRPC status error to connect-go's error type. The two use the same codes.
func connectError(err error) error {
	if err == nil {
		return nil
	}
	s := status.Convert(err)
	return connect.NewError(connect.Code(s.Code()), errors.New(s.Message()))
}

func marshal(message any) (Encoded, error) {
	if data, ok := message.(Encoded); ok {
		return data, nil
	}
	return proto.Marshal(message.(proto.Message))
}

func (e *Encoded) decode(message any) error {
	if err := proto.Unmarshal(*e, message.(proto.Message)); err != nil {
		return status.Errorf(codes.InvalidArgument, "the request cannot be read: %v", err)
	}
	return nil
}

// stream is a [grpc.ServerStream] that carries no metadata.
type stream struct {
	ctx     context.Context
	request *Encoded
	out     *connect.ServerStream[Encoded]
}

func (s stream) Context() context.Context     { return s.ctx }
func (s stream) SetHeader(metadata.MD) error  { return nil }
func (s stream) SendHeader(metadata.MD) error { return nil }
func (s stream) SetTrailer(metadata.MD)       {}
func (s stream) RecvMsg(message any) error    { return s.request.decode(message) }

func (s stream) SendMsg(message any) error {
	data, err := marshal(message)
	if err != nil {
		return err
	}
	return s.out.Send(&data)
}
