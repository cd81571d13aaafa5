package mrserver_test

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/mrclient"
)

func at(x, y, z float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: x, Y: y, Z: z}, Rotation: motion.Identity()}
}

func near(pose motion.Pose) func(mrclient.Object) bool {
	return func(o mrclient.Object) bool { return o.Position.Dist(pose.Position) < 0.001 }
}

func heldBy(id mrclient.ClientID) func(mrclient.Object) bool {
	return func(o mrclient.Object) bool { return o.Holder == id }
}

func TestAnObjectHasOneHolderAndStaysWhenThatOneLeaves(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		s := start(t, room(t, `scene.spawn{ name = "ball", shape = "sphere", grabbable = true }`))
		ann, bob := s.join(t, mrclient.Options{Name: "ann"}), s.join(t, mrclient.Options{Name: "bob", Plain: true})
		ball := ann.finds("ball").ID
		must(t, errors.Join(ann.Grab(ball), ann.Drag(ball, at(1, 2, 3))))
		if f, _ := ann.Frame(); !near(at(1, 2, 3))(f.Objects[0]) {
			t.Errorf("the holder's next frame has it at %v", f.Objects[0].Position)
		}
		bob.finds("ball", near(at(1, 2, 3)), heldBy(ann.ID()))

		must(t, errors.Join(bob.Grab(ball), bob.Drag(ball, at(9, 9, 9))))
		bob.sees("the second grab was refused", func(mrclient.Frame) bool { return errors.Is(bob.Drag(ball, at(9, 9, 9)), mrclient.ErrNotHeld) })
		ann.leave()
		bob.finds("ball", near(at(1, 2, 3)), heldBy(""))
	})
}

func TestMessagesTapsAvatarsAndPrivateObjects(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		s := start(t, room(t, `
			scene.spawn{ name = "bell", shape = "box" }:on_tap(function(client, _, point) scene.send("rung", client.name .. point.y) end)
			scene.on_join(function(client)
				client:send("hello", client.name)
				scene.spawn{ name = "card of " .. client.name, shape = "box", audience = client }
			end)
			scene.on_leave(function(client) scene.send("gone", client.name) end)
			scene.on_message("double", function(client, data) client:send("doubled", data.n * 2) end)`))
		ann, bob := s.join(t, mrclient.Options{Name: "ann"}), s.join(t, mrclient.Options{Name: "bob"})
		ann.hears(`hello "ann"`)
		must(t, ann.Send("double", map[string]int{"n": 21}))
		ann.hears("doubled 42")
		must(t, errors.Join(ann.SetPose(at(0, 1.5, 2)), ann.Tap(ann.finds("bell").ID, motion.Vec3{Y: 7})))
		bob.hears(`rung "ann7"`)
		bob.finds("card of bob")
		f := bob.sees("ann's avatar stood at her pose", func(f mrclient.Frame) bool { return len(f.Clients) == 1 && near(at(0, 1.5, 2))(f.Clients[0]) })
		if _, leaked := f.Find("card of ann"); leaked || slices.Contains(bob.heard, "doubled 42") || f.Clients[0].Name != "ann" {
			t.Errorf("bob sees %+v and heard %q", f, bob.heard)
		}
		ann.leave()
		bob.hears(`gone "ann"`)
		bob.sees("her avatar went", func(f mrclient.Frame) bool { return len(f.Clients) == 0 })
	})
}

func TestWatchingAgainWithTheSameKeyLeavesNoGhost(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		s := start(t, room(t, `scene.on_message("who", function(client)
			local names = {}
			for i, c in ipairs(scene.clients()) do names[i] = c.name end
			table.sort(names)
			client:send("present", table.concat(names, " "))
		end)`))
		service := kisekiv1.NewSceneServiceClient(s.connect(t, ""))
		request := &kisekiv1.WatchRequest{Name: "ann", Key: strings.Repeat("k", 16)}
		var ids []string
		var ends []func() error
		for range 2 {
			stream, err := service.Watch(t.Context(), request)
			must(t, err)
			first, err := stream.Recv()
			must(t, err)
			ids, ends = append(ids, first.GetWelcome().GetClient()), append(ends, func() (err error) {
				for err == nil {
					_, err = stream.Recv()
				}
				return err
			})
		}
		if err := ends[0](); status.Code(err) != codes.Aborted || ids[0] != ids[1] {
			t.Errorf("the first stream ended with %v, and the ids are %q", err, ids)
		}
		bob := s.join(t, mrclient.Options{Name: "bob"})
		must(t, bob.Send("who", nil))
		bob.hears(`present "ann bob"`)

		// Knowing a client's id must not be enough to act as that client.
		_, err := service.Send(t.Context(), &kisekiv1.SendRequest{Key: ids[0]})
		if status.Code(err) != codes.FailedPrecondition {
			t.Errorf("sending with another's id gave %v", err)
		}
	})
}

func TestClientsHearOfAShutdownAndResumeAfterARestart(t *testing.T) {
	t.Parallel()
	config := room(t, `scene.store.runs = (scene.store.runs or 0) + 1
		scene.spawn{ name = "run" .. scene.store.runs, shape = "box" }`)
	config.DataDir = t.TempDir()
	// A duplicate of the socket keeps the port during the restart, so that no other test can take it.
	listener := listen(t)
	socket, err := listener.File()
	must(t, err)
	defer socket.Close()
	s := serve(t, config, listener, nil)
	ann, bob := s.join(t, mrclient.Options{Name: "ann"}), s.join(t, mrclient.Options{Name: "bob"})
	must(t, ann.SetPose(at(1, 1, 1)))
	bob.finds("run1")
	id := ann.ID()
	stream, err := kisekiv1.NewSceneServiceClient(s.connect(t, "")).Watch(t.Context(), &kisekiv1.WatchRequest{})
	must(t, err)
	_, err = stream.Recv()
	must(t, err)
	s.stop()
	for err == nil {
		_, err = stream.Recv()
	}
	if status.Code(err) != codes.Unavailable || !strings.Contains(err.Error(), "shutting down") {
		t.Errorf("the stream ended with %v", err)
	}

	reopened, err := net.FileListener(socket)
	must(t, err)
	serve(t, config, reopened, nil)
	bob.finds("run2")
	bob.sees("ann was back as herself", func(f mrclient.Frame) bool {
		return len(f.Objects) == 1 && len(f.Clients) == 1 && f.Clients[0].Client == id && near(at(1, 1, 1))(f.Clients[0])
	})
}

func TestTwoHundredClientsJoinALargeSceneAtOnce(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		const objects = 1000
		s := start(t, room(t, fmt.Sprintf(`for i = 1, %d do scene.spawn{ shape = "box", position = {i, 0, 0} } end`, objects)))
		var joins sync.WaitGroup
		for range 200 {
			service := kisekiv1.NewSceneServiceClient(s.connect(t, ""))
			joins.Go(func() {
				stream, err := service.Watch(t.Context(), &kisekiv1.WatchRequest{Encoding: kisekiv1.Encoding_ENCODING_PACKED}, grpc.WaitForReady(true))
				var first *kisekiv1.WatchResponse
				if err == nil {
					first, err = stream.Recv()
				}
				if len(first.GetChanges()) != objects {
					t.Errorf("a client got %d objects: %v", len(first.GetChanges()), err)
				}
			})
		}
		joins.Wait()
	})
}

func TestAClientCanAskForOnlyWhatIsNear(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		s := start(t, room(t, `for i = 0, 9 do scene.spawn{ name = "post" .. i, shape = "box", size = 0.1, position = {10 * i, 0, 0} } end`))
		walker := s.join(t, mrclient.Options{Radius: 3})
		for _, post := range []int{0, 7} {
			must(t, walker.SetPose(at(float64(10*post), 0, 1)))
			walker.sees("only the near post was shown", func(f mrclient.Frame) bool {
				return len(f.Objects) == 1 && f.Objects[0].Name == fmt.Sprint("post", post) && near(at(float64(10*post), 0, 0))(f.Objects[0])
			})
		}
	})
}

func TestAClientTriesEachAddress(t *testing.T) {
	t.Parallel()
	s := alone(t, room(t, `scene.spawn{ name = "here" }`))
	s.grpc = refusingAddress(t) + "," + s.grpc
	s.join(t, mrclient.Options{}).finds("here")
}

func TestInputBeyondTheRateIsHeldBackAndNotLost(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		v := inMemory(t, room(t, `
			local last = 0
			scene.on_message("part", function(_, part) if part.n == last + 1 then last = part.n end end)
			scene.on_message("end", function() scene.send("in order", last) end)`)).join(t, mrclient.Options{})
		// Each message counts as 61 inputs, so 11 of them exceed the burst of 480.
		for n := 1; n <= 11; n++ {
			must(t, v.Send("part", map[string]any{"n": n, "filling": strings.Repeat("x", 60<<10)}))
		}
		must(t, v.Send("end", nil))
		v.hears("in order 11")
	})
}
