package mrserver_test

import (
	"context"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
	"github.com/kiseki-mr/kiseki/mrclient"
	"github.com/kiseki-mr/kiseki/mrserver"
)

var secret = []byte(strings.Repeat("s", 32))

func token(t *testing.T, role access.Role, life time.Duration, scenes ...string) string {
	text, err := access.Sign(secret, role, scenes, time.Now().Add(life))
	must(t, err)
	return text
}

// attempt watches a scene and sends to it, and returns the first refusal.
func attempt(t *testing.T, service kisekiv1.SceneServiceClient, watch *kisekiv1.WatchRequest, inputs ...*kisekiv1.Input) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stream, err := service.Watch(ctx, watch)
	if err == nil {
		_, err = stream.Recv()
	}
	if err == nil {
		_, err = service.Send(ctx, &kisekiv1.SendRequest{Scene: watch.GetScene(), Key: watch.GetKey(), Inputs: inputs})
	}
	return err
}

const key = "0123456789abcdef"

func TestTokensGiveRolesInNamedScenes(t *testing.T) {
	t.Parallel()
	s := alone(t, mrserver.Config{Scenes: []string{folder(t, "a.lua", "", "b.lua", "")}, TokenSecret: secret})
	forged, err := access.Sign([]byte(strings.Repeat("x", 32)), access.Administer, []string{"*"}, time.Now().Add(time.Hour))
	must(t, err)
	for name, c := range map[string]struct {
		token, says string
		code        codes.Code
		page, admin int
	}{
		"none":          {"", "needs a token", codes.Unauthenticated, 401, 401},
		"damaged":       {"abc", "damaged", codes.Unauthenticated, 401, 401},
		"forged":        {forged, "not signed", codes.Unauthenticated, 401, 401},
		"unsigned":      {"eyJhbGciOiJub25lIn0." + strings.Split(forged, ".")[1] + ".", "not signed", codes.Unauthenticated, 401, 401},
		"expired":       {token(t, access.Administer, -time.Second, "*"), "expired", codes.Unauthenticated, 401, 401},
		"other scene":   {token(t, access.Participate, time.Hour, "b"), "not for the scene", codes.PermissionDenied, 200, 403},
		"watcher":       {token(t, access.Watch, time.Hour, "a"), `needs "participate"`, codes.PermissionDenied, 200, 403},
		"participant":   {token(t, access.Participate, time.Hour, "a"), "", codes.OK, 200, 403},
		"administrator": {token(t, access.Administer, time.Hour, "*"), "", codes.OK, 200, 200},
	} {
		conn := s.connect(t, c.token)
		err := attempt(t, kisekiv1.NewSceneServiceClient(conn), &kisekiv1.WatchRequest{Scene: "a", Key: key + name})
		if status.Code(err) != c.code || !strings.Contains(status.Convert(err).Message(), c.says) {
			t.Errorf("%s: %v", name, err)
		}
		for path, want := range map[string]int{"/": c.page, "/status": c.admin, "/metrics": c.admin, "/healthz": 200} {
			if path == "/" && want == 200 && webbuild.Needed {
				continue // it would run npm
			}
			if got, _ := s.get(t, path, "Authorization", "Bearer "+c.token); got.StatusCode != want {
				t.Errorf("%s: %s gives %d", name, path, got.StatusCode)
			}
		}
		health, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{})
		if health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			t.Errorf("%s: health is %v: %v", name, health, err)
		}
		reflection, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
		must(t, err)
		_ = reflection.Send(&grpc_reflection_v1.ServerReflectionRequest{MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_ListServices{}})
		if services, err := reflection.Recv(); strings.Contains(services.String(), "kiseki.v1.SceneService") != (c.page == 200) {
			t.Errorf("%s: reflection gives %v, %v", name, services, err)
		}
	}

	list, err := kisekiv1.NewSceneServiceClient(s.connect(t, token(t, access.Watch, time.Hour, "b"))).ListScenes(t.Context(), &kisekiv1.ListScenesRequest{})
	if len(list.GetScenes()) != 1 || list.GetScenes()[0].GetName() != "b" {
		t.Errorf("a token for b lists %v, %v", list, err)
	}
}

func TestAStreamEndsWithItsToken(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		const life = 5 * time.Second
		config := room(t, "")
		config.TokenSecret = secret
		service := kisekiv1.NewSceneServiceClient(inMemory(t, config).connect(t, token(t, access.Watch, life, "room")))
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		began := time.Now()
		stream, err := service.Watch(ctx, &kisekiv1.WatchRequest{})
		for err == nil {
			_, err = stream.Recv()
		}
		if lasted := time.Since(began); status.Code(err) != codes.Unauthenticated || lasted != life {
			t.Errorf("the stream ended after %v with %v", lasted, err)
		}
	})
}

func TestABrowsersTokenMovesFromTheAddressIntoACookie(t *testing.T) {
	t.Parallel()
	config := room(t, "")
	config.TokenSecret = secret
	s := alone(t, config)
	response, _ := s.get(t, "/status?x=1&token="+token(t, access.Administer, time.Hour, "*"), "Accept", "text/html")
	cookies := response.Cookies()
	if response.Header.Get("Location") != "/status?x=1" || len(cookies) != 1 || !cookies[0].HttpOnly {
		t.Fatalf("the answer has %v", response.Header)
	}
	if response, _ := s.get(t, "/status", "Cookie", cookies[0].Name+"="+cookies[0].Value); response.StatusCode != http.StatusOK {
		t.Errorf("the cookie gives %s", response.Status)
	}
}

// exposed is a listener on loopback that claims to be on every address.
type exposed struct{ net.Listener }

func (exposed) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 7470} }

func TestListeningBeyondLoopbackNeedsTLSAndTokens(t *testing.T) {
	t.Parallel()
	for missing, config := range map[string]mrserver.Config{"Config.TLS": {TokenSecret: secret}, "Config.TokenSecret": {NoTLS: true}, "": {NoTLS: true, NoToken: true}} {
		config.Scenes = room(t, "").Scenes
		server, err := mrserver.New(config)
		must(t, err)
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if err := server.Serve(ended, exposed{listen(t)}, nil); (err == nil) != (missing == "") || err != nil && !strings.Contains(err.Error(), missing) {
			t.Errorf("without %q: %v", missing, err)
		}
	}
}

func TestForeignHostsAndOriginsAreRefused(t *testing.T) {
	t.Parallel()
	config := room(t, "")
	config.AllowHosts, config.AllowOrigins = []string{"*.museum.test"}, []string{"https://friend.test"}
	s := alone(t, config)
	for _, c := range []struct {
		path, header, value string
		want                int
	}{
		{"/healthz", "Host", "localhost:1", 200},
		{"/healthz", "Host", "[::1]:1", 200},
		{"/healthz", "Host", "Hall.museum.test", 200},
		{"/healthz", "Host", "notmuseum.test", 403},
		{"/healthz", "Host", "127.0.0.1.other.test", 403},
		{"/healthz", "Origin", s.http, 200},
		{"/healthz", "Origin", "http://127.0.0.1:1", 403},
		{"/healthz", "Origin", "null", 403},
		{"POST /kiseki.v1.SceneService/Send", "Origin", "https://other.test", 403},
		{"POST /kiseki.v1.SceneService/Send", "Content-Type", "text/plain", 415},
		{"OPTIONS /kiseki.v1.SceneService/Send", "Origin", "https://friend.test", 204},
	} {
		if response, body := s.get(t, c.path, c.header, c.value); response.StatusCode != c.want {
			t.Errorf("%+v gives %s: %s", c, response.Status, body)
		}
	}
}

func TestOnlyAssetsAreServed(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		const model = `{"asset":{"version":"2.0"},"buffers":[{"uri":"my%20data.bin"},{"uri":"../main.lua"},{"uri":"link.bin"},{"uri":"../room.db"}]}`
		dir := folder(t, "main.lua", `scene.spawn{ name = "m", shape = "model", asset = "art/m.gltf" }`,
			"art/m.gltf", model, "art/my data.bin", "0123456789", "art/unused.png", "x", "room.db", "x", "../outside.bin", "x")
		must(t, os.Symlink(filepath.Join(dir, "..", "outside.bin"), filepath.Join(dir, "art", "link.bin")))
		s := start(t, mrserver.Config{Scenes: []string{dir}})
		until(t, "the model was served", func() bool {
			_, body := s.get(t, "/assets/room/art/m.gltf")
			return body == model
		})
		if _, body := s.get(t, "/assets/room/art/my%20data.bin", "Range", "bytes=2-4"); body != "234" {
			t.Errorf("a range of its buffer is %q", body)
		}
		for _, name := range []string{"main.lua", "room.db", "art/link.bin", "art/unused.png", "art/", "%2e%2e/outside.bin", "art/..%2fmain.lua"} {
			if response, body := s.get(t, "/assets/room/"+name); response.StatusCode != http.StatusNotFound {
				t.Errorf("%s gives %s: %s", name, response.Status, body)
			}
		}
	})
}

func TestBadAndExcessiveRequestsAreRefusedWithTheirReason(t *testing.T) {
	t.Parallel()
	config := room(t, "")
	s := alone(t, config)
	service := kisekiv1.NewSceneServiceClient(s.connect(t, ""))
	message := func(data string) *kisekiv1.Input {
		return &kisekiv1.Input{Kind: &kisekiv1.Input_Message{Message: &kisekiv1.Message{Name: "m", Data: data}}}
	}
	long := message(`"` + strings.Repeat("x", 60<<10) + `"`)
	nan := &kisekiv1.Input{Kind: &kisekiv1.Input_Pose{Pose: &kisekiv1.Pose{Position: &kisekiv1.Vec3{X: math.NaN()}}}}
	for says, err := range map[string]error{
		`the server has "room"`: attempt(t, service, &kisekiv1.WatchRequest{Scene: "attic"}),
		"a key needs":           attempt(t, service, &kisekiv1.WatchRequest{Key: "short"}),
		"the limit is 256":      attempt(t, service, &kisekiv1.WatchRequest{Name: strings.Repeat("n", 300)}),
		"positive radius":       attempt(t, service, &kisekiv1.WatchRequest{Near: &kisekiv1.Interest{}}),
		"no open Watch":         attempt(t, service, &kisekiv1.WatchRequest{}),
		"NaN":                   attempt(t, service, &kisekiv1.WatchRequest{Key: key + "1"}, nan),
		"not JSON":              attempt(t, service, &kisekiv1.WatchRequest{Key: key + "2"}, message("{")),
		"the limit is 65536":    attempt(t, service, &kisekiv1.WatchRequest{Key: key + "3"}, message(strings.Repeat("1", 70<<10))),
		"the limit is 64":       attempt(t, service, &kisekiv1.WatchRequest{Key: key + "4"}, slices.Repeat([]*kisekiv1.Input{message("")}, 65)...),
		"larger than max":       attempt(t, service, &kisekiv1.WatchRequest{Key: key + "5"}, slices.Repeat([]*kisekiv1.Input{long}, 5)...),
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want %q, got %v", says, err)
		}
	}

	config.MaxClients = 1
	s = alone(t, config)
	s.join(t, mrclient.Options{})
	if _, err := mrclient.Dial(t.Context(), s.grpc, mrclient.Options{}); status.Code(err) != codes.ResourceExhausted {
		t.Errorf("a client too many gets %v", err)
	}
}
