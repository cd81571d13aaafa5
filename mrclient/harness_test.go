package mrclient

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/script"
)

// harness runs the server's side of a scene with no network and no clock. A second copy of the script,
// reference, runs beside it, and truth records what that copy set at each step.
type harness struct {
	t         testing.TB
	stage     *stage.Stage
	inbox     *seam.Inbox
	hub       *hub.Hub
	streams   []*stream
	reference *script.Scene
	step      int64
	truth     map[int64]map[string]script.Object
}

// stream holds every push that one client was sent.
type stream struct {
	session *hub.Session
	pushes  []*kisekiv1.WatchResponse
}

func newHarness(t testing.TB, source string, interval uint32, start int64) *harness {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "main.lua"), []byte(source), 0o600))
	reference, err := script.Load(context.Background(), script.Source{FS: os.DirFS(dir), Main: "main.lua"}, script.Options{Step: start})
	must(t, err)
	r := &harness{t: t, inbox: seam.NewInbox(), reference: reference, step: start, truth: map[int64]map[string]script.Object{}}
	r.hub = hub.New(r.inbox)
	r.stage = stage.New(&seam.Setup{Source: &seam.Source{Dir: dir, Main: "main.lua"}, Interval: interval, Step: uint64(start), Epoch: "test"}, r.publish, nil)
	t.Cleanup(r.stage.Close)
	t.Cleanup(reference.Close)
	return r
}

var must = testwait.Must

func (r *harness) publish(frame *seam.Frame) {
	if len(frame.GetErrors()) > 0 {
		r.t.Fatal(frame.GetErrors())
	}
	if frame.GetPush() == nil {
		return
	}
	must(r.t, r.hub.Publish(frame))
	for _, s := range r.streams {
		next, err := s.session.Next()
		must(r.t, err)
		push := &kisekiv1.WatchResponse{}
		must(r.t, proto.Unmarshal(next.Data, push))
		s.pushes = append(s.pushes, push)
	}
}

func (r *harness) join(client string, request *kisekiv1.WatchRequest) *stream {
	request.Name = client
	session, err := r.hub.Join(client, request)
	must(r.t, err)
	r.streams = append(r.streams, &stream{session: session})
	return r.streams[len(r.streams)-1]
}

func packed() *kisekiv1.WatchRequest {
	return &kisekiv1.WatchRequest{Encoding: kisekiv1.Encoding_ENCODING_PACKED}
}

func (r *harness) run(steps int) {
	for range steps {
		r.stage.Step(r.inbox.Take())
		must(r.t, r.reference.Step(context.Background(), nil))
		r.step++
		r.truth[r.step] = map[string]script.Object{}
		for _, object := range r.reference.State().Objects {
			r.truth[r.step][object.Name] = *object
		}
	}
}

// draw calls see with parts frames for each step, as a client on a perfect link would draw them.
func (s *stream) draw(t testing.TB, parts int, see func(step float64, f Frame)) {
	var w *world
	for _, push := range s.pushes {
		if push.GetWelcome() != nil {
			w = newWorld(push)
		}
		must(t, w.receive(push))
		for left := max(int(push.GetSteps())*parts-1, 0); left >= 0; left-- {
			step := float64(push.GetStep()) - float64(left)/float64(parts)
			events := w.advance(step)
			f := w.frame()
			for _, event := range events {
				f.Messages = append(f.Messages, Message{Name: event.GetMessage().GetName()})
			}
			see(step, f)
		}
	}
}

// follow plays a scene of one object, "o", and calls see with its drawn pose ten times for each step.
func follow(t *testing.T, seconds float64, update string, see func(time float64, pose motion.Pose)) {
	t.Helper()
	r := newHarness(t, `local o = scene.spawn{ name = "o", shape = "box" }
		local sin, cos = math.sin, math.cos
		scene.on_update(function(t) `+update+` end)`, 6, 0)
	streams := []*stream{r.join("packed", packed()), r.join("plain", &kisekiv1.WatchRequest{})}
	r.run(int(seconds * 60))
	for _, s := range streams {
		s.draw(t, 10, func(_ float64, f Frame) { see(f.Time, f.Objects[0].Pose) })
	}
}
