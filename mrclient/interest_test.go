package mrclient

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

func TestObjectsThatComeNearAndGoAwayHoldTheBound(t *testing.T) {
	r := newHarness(t, `for i = 1, 30 do
		local o = scene.spawn{ name = "o" .. i, shape = "box", size = 0.01 }
		scene.on_update(function(t) o:set_position(6 * math.sin(t * (1 + i / 30) + i), math.abs(math.sin(5 * t)), 0) end)
	end
	for i = 0, 80 do scene.spawn{ shape = "box", size = 0.01, position = {5 * (i % 9) - 22, 0, 5 * math.floor(i / 9) - 21} } end`, 6, 0)
	near := &kisekiv1.Interest{Radius: 3}
	streams := []*stream{r.join("packed", &kisekiv1.WatchRequest{Near: near, Encoding: packed().Encoding}), r.join("plain", &kisekiv1.WatchRequest{Near: near})}
	r.run(300)
	for _, s := range streams {
		s.draw(t, 1, func(step float64, f Frame) {
			for name, want := range r.truth[int64(step)] {
				o, shown := f.Find(name)
				// The hub chooses the near objects once for each push.
				if distance := want.Pose.Position.Len(); int(step)%6 == 0 && (shown && distance > 3.4 || !shown && distance < 3) {
					t.Fatalf("at step %v, %s is %v m away and shown is %v", step, name, distance, shown)
				}
				if shown && o.Position.Dist(want.Pose.Position) > millimetre {
					t.Fatalf("at step %v, %s is at %v, not %v", step, name, o.Position, want.Pose.Position)
				}
			}
		})
	}
}

func TestAnObjectIsSentOnlyWhileTheClientIsInItsAudience(t *testing.T) {
	r := newHarness(t, `local o = scene.spawn{ name = "o", shape = "box", audience = false }
		scene.on_update(function(t)
			o:set_position(math.sin(3 * t), 0, 0)
			local turn = math.floor(t * 60 + 0.5) % 31
			if turn < 7 then o.audience = nil elseif turn < 16 then o.audience = {"ann"} elseif turn < 18 then o.audience = {"bob"} else o.audience = false end
		end)`, 6, 0)
	streams := map[string]*stream{"ann": r.join("ann", packed()), "bob": r.join("bob", &kisekiv1.WatchRequest{}), "cy": r.join("cy", packed())}
	r.run(400)
	for client, s := range streams {
		s.draw(t, 1, func(step float64, f Frame) {
			want := r.truth[int64(step)]["o"]
			o, shown := f.Find("o")
			if shown != (want.Audience == nil || slices.Contains(want.Audience, client)) || shown && o.Position.Dist(want.Pose.Position) > millimetre {
				t.Fatalf("at step %v, %s sees %+v, and the script has %+v", step, client, f.Objects, want)
			}
		})
	}
}

// crowd has clients wander along a line, a metre apart, and returns the first one's stream.
func crowd(t *testing.T, clients int) *stream {
	r, random := newHarness(t, "", 6, 0), rand.New(rand.NewPCG(1, 2))
	for i := range clients {
		r.join(fmt.Sprint(i), packed())
	}
	for range 20 {
		for i := range clients {
			pose := wire.PoseMessage(motion.Pose{Position: motion.Vec3{X: float64(i), Z: random.Float64() / 50}, Rotation: motion.Identity()})
			must(t, r.hub.Send(fmt.Sprint(i), []*kisekiv1.Input{{Kind: &kisekiv1.Input_Pose{Pose: pose}}}))
		}
		r.run(6)
	}
	return r.streams[0]
}

func TestALargerCrowdCostsAClientNoMore(t *testing.T) {
	var bytes [2]int
	for i, clients := range []int{40, 160} {
		s := crowd(t, clients)
		for _, push := range s.pushes[10:] {
			bytes[i] += proto.Size(push)
		}
		var last Frame
		s.draw(t, 1, func(_ float64, f Frame) { last = f })
		if len(last.Clients) != 31 || slices.ContainsFunc(last.Clients, func(o Object) bool { return o.Position.X > 32 }) {
			t.Errorf("of %d, it sees %+v", clients, last.Clients)
		}
	}
	if bytes[1] > bytes[0]*5/4 {
		t.Errorf("four times the clients take %d bytes for %d", bytes[1], bytes[0])
	}
}

func TestAClientThatStopsReadingHoldsUpNobodyAndGetsFreshState(t *testing.T) {
	// With the fake clock, the scene steps only while the stalled client is blocked in Next.
	synctest.Test(t, testStalledClient)
}

func testStalledClient(t *testing.T) {
	r := newHarness(t, circling, 6, 0)
	reader := r.join("reader", packed())
	stalled, err := r.hub.Join("stalled", packed())
	must(t, err)
	r.run(6 * 500)
	checkBound(t, r, reader, millimetre, degree/2)

	next := make(chan []byte)
	go func() {
		push, _ := stalled.Next()
		next <- push.Data
	}()
	push := &kisekiv1.WatchResponse{}
	for push.GetStep() == 0 {
		select {
		case data := <-next:
			must(t, proto.Unmarshal(data, push))
		case <-time.After(time.Millisecond):
			r.run(6)
		}
	}
	if push.GetWelcome() == nil || push.GetStep() <= 6*500 || r.hub.Info().Stalls == 0 {
		t.Errorf("when it reads again it gets %v", push)
	}
}

func TestAFloodOfInputIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newHarness(t, "", 6, 0)
		r.join("ann", packed())
		taken, tap := 0, []*kisekiv1.Input{{Kind: &kisekiv1.Input_Tap{Tap: &kisekiv1.Tap{}}}}
		for taken < 10_000 && r.hub.Send("ann", tap) == nil {
			taken++
		}
		if err := r.hub.Send("ann", tap); taken != 480 || !errors.Is(err, hub.ErrTooFast) {
			t.Errorf("%d inputs were taken, and then: %v", taken, err)
		}
		time.Sleep(time.Second)
		must(t, r.hub.Send("ann", tap))
	})
}
