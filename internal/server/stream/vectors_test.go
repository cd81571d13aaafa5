package stream

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
	"github.com/kiseki-mr/kiseki/motion"
)

var update = flag.Bool("update", false, "write testdata again")

// vectors is the content of testdata/vectors.json, against which other decoders are checked.
type vectors struct {
	// Stream and Skin are encoded responses.
	Stream [][]byte `json:"stream"`
	Skin   []byte   `json:"skin"`
	// Poses maps the name of each operation to its result: x, y, z, qx, qy, qz, qw for each joint.
	Poses map[string][]float64 `json:"poses"`
	// Audio is every 97th sample of the second block.
	Audio []float64 `json:"audio"`
}

func rounded(values ...float64) []float64 {
	for i, x := range values {
		values[i] = math.Round(x*1e5) / 1e5
	}
	return values
}

func TestVectors(t *testing.T) {
	s, files := serve(t)
	m, _ := packed.Read(files["v1.khum"].Data)
	skin, err := rig.ReadSkin(sample.Skin(), nil)
	if err != nil {
		t.Fatal(err)
	}
	made := vectors{Poses: map[string][]float64{}}
	record := func(name string, pose []motion.Pose) {
		for _, p := range pose {
			q := p.Rotation
			made.Poses[name] = append(made.Poses[name], rounded(p.Position.X, p.Position.Y, p.Position.Z, q.X, q.Y, q.Z, q.W)...)
		}
	}
	player := packed.Player{Motion: m}
	early, late := player.Pose(0.98), player.Pose(2.33)
	record("at 0.98", early)
	record("at 2.33", late)
	record("blended", m.Skeleton.Blend(early, late, 0.3))
	worn := skin.Retarget(m.Skeleton, early)
	record("worn", worn)
	record("leg", (&rig.Limb{Name: "l_leg"}).Pose(skin.Skeleton, worn, motion.Vec3{Z: 1.2}, 0))
	arm := rig.Limb{Name: "r_arm"}
	record("arm", arm.Pose(skin.Skeleton, worn, motion.Vec3{X: 0.1, Y: 0.6, Z: 0.1}, 0))
	record("arm trailing", arm.Pose(skin.Skeleton, worn, motion.Vec3{Y: 0.7, Z: -0.1}, 0.1))
	for i, x := range sound.Decode(m.Sound(1, 0), m.SoundSpan(1)).Samples(m.SoundSpan(1)) {
		if i%97 == 0 {
			made.Audio = append(made.Audio, rounded(float64(x))...)
		}
	}

	if *update {
		for _, r := range ask(t, s, &request{Asset: "v1.khum"}) {
			data, _ := proto.Marshal(r)
			made.Stream = append(made.Stream, data)
		}
		joints, _ := s.GetSkin(t.Context(), &kisekiv1.GetSkinRequest{Asset: "skin.gltf"})
		made.Skin, _ = proto.Marshal(joints)
		data, _ := json.Marshal(made)
		for name, content := range map[string][]byte{"vectors.json": data, "skin.gltf": sample.Skin()} {
			if err := os.WriteFile("testdata/"+name, append(content, '\n'), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
	var kept vectors
	data, _ := os.ReadFile("testdata/vectors.json")
	if err := json.Unmarshal(data, &kept); err != nil {
		t.Fatal(err)
	}
	made.Poses["audio"], kept.Poses["audio"] = made.Audio, kept.Audio
	for name, values := range made.Poses {
		if !slices.EqualFunc(values, kept.Poses[name], func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) {
			t.Errorf("%q differs from testdata/vectors.json: if that is meant, run this test with -update", name)
		}
	}
}
