package stream

import (
	"context"
	"io/fs"
	"os"
	"slices"
	"testing"
	"testing/fstest"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

type (
	request  = kisekiv1.StreamMotionRequest
	response = kisekiv1.StreamMotionResponse
)

func serve(t *testing.T) (kisekiv1.HumanoidServiceServer, fstest.MapFS) {
	data, err := os.ReadFile(testdir.Root(t, "content", "humanoid", "testdata", "v1.khum"))
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{"v1.khum": {Data: data}, "bow.bvh": {Data: sample.Bow(10)}, "skin.gltf": {Data: sample.Skin()}}
	return New(func(_ context.Context, _, name string) (Asset, error) {
		file, err := files.Open(name)
		if err != nil {
			return Asset{}, status.Error(codes.NotFound, name)
		}
		info, err := fs.Stat(files, name)
		return Asset{ReadCloser: file, Info: info}, err
	}), files
}

type collector struct {
	grpc.ServerStream
	got []*response
}

func (c *collector) Context() context.Context { return context.Background() }
func (c *collector) Send(r *response) error {
	c.got = append(c.got, r)
	return nil
}

func ask(t *testing.T, s kisekiv1.HumanoidServiceServer, r *request) []*response {
	t.Helper()
	var c collector
	if err := s.StreamMotion(r, &c); err != nil {
		t.Fatal(err)
	}
	return c.got
}

func TestBlocksComeInTheOrderOfPlay(t *testing.T) {
	s, _ := serve(t)
	for _, c := range []struct {
		request *request
		want    []float64
	}{
		{&request{}, []float64{0, 1, 2}},
		{&request{Time: 1.5}, []float64{1, 2}},
		{&request{Time: 99, Blocks: 2}, []float64{2}},
		{&request{Time: 3e6 + 2.5, Loop: true, Blocks: 2}, []float64{2, 0}},
		{&request{Time: -2.5, Loop: true, Reverse: true, Blocks: 99}, []float64{0, 2, 1}},
	} {
		c.request.Asset = "bow.bvh"
		got := ask(t, s, c.request)
		var times []float64
		for _, r := range got[2:] {
			times = append(times, r.GetBlock().GetTime())
		}
		if len(got[0].GetHeader().GetChannels()) != 23 || len(got[1].GetDescription().GetChannels()) != 23 || !slices.Equal(times, c.want) {
			t.Errorf("%v: got %v and blocks at %v, want %v", c.request, got[0], times, c.want)
		}
	}
}

func TestSoundGivesWayBeforeMotion(t *testing.T) {
	s, _ := serve(t)
	qualities, sounds := map[uint32]bool{}, map[int]bool{}
	for rate := 4000.0; rate > 30; rate *= 0.9 {
		block := ask(t, s, &request{Asset: "v1.khum", Blocks: 1, Rate: uint32(rate)})[2].GetBlock()
		size := len(block.GetBody()) + len(block.GetAudio()) + len(slices.Concat(block.GetProps()...))
		if float64(size) > rate && block.GetQuality() < 3 || block.GetQuality() > 0 && len(block.GetAudio()) > 0 {
			t.Errorf("at %.0f bytes a second: %d bytes of quality %d, %d of them sound", rate, size, block.GetQuality(), len(block.GetAudio()))
		}
		qualities[block.GetQuality()], sounds[len(block.GetAudio())] = true, true
	}
	if len(qualities) != 4 || len(sounds) != 4 {
		t.Errorf("it used the qualities %v, and sound of the sizes %v", qualities, sounds)
	}
	if audio := ask(t, s, &request{Asset: "v1.khum", Mute: true})[2].GetBlock().GetAudio(); audio != nil {
		t.Error("a muted stream has sound")
	}
}

func TestAnEditedFileHasANewHeader(t *testing.T) {
	s, files := serve(t)
	known := &request{Asset: "bow.bvh", Revision: ask(t, s, &request{Asset: "bow.bvh"})[0].GetHeader().GetRevision()}
	if ask(t, s, known)[0].GetBlock() == nil {
		t.Error("a header that the client has is sent again")
	}
	files["bow.bvh"] = &fstest.MapFile{Data: sample.Bow(5)}
	if frames := ask(t, s, known)[0].GetHeader().GetFrames(); frames != 15 {
		t.Errorf("the header has %d frames", frames)
	}
	files["bow.bvh"] = &fstest.MapFile{Data: []byte("HIERARCHY")}
	if err := s.StreamMotion(known, &collector{}); status.Code(err) != codes.FailedPrecondition {
		t.Errorf("a broken file gives %v", err)
	}
}
