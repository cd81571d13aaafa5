package rig

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
)

// figure returns the sample figure in metres, with other names, turned by a rotation.
func figure(rename func(string) string, turn motion.Quat) (tree Tree, pose []motion.Pose, original []string) {
	for _, joint := range sample.Hierarchy(1).Joints {
		tree, original = append(tree, Node{Name: rename(joint.Name), Parent: joint.Parent}), append(original, joint.Name)
		pose = append(pose, motion.Pose{Position: joint.Offset.Scale(sample.Scale), Rotation: motion.Identity()})
	}
	pose[0].Rotation = turn
	return tree, tree.World(pose), original
}

var ours = map[string]string{
	"hip": "UpLeg", "knee": "Leg", "ankle": "Foot", "metatarsal": "ToeBase",
	"sternoclavicular": "Shoulder", "shoulder": "Arm", "elbow": "ForeArm", "wrist": "Hand",
}

func checkRoles(t *testing.T, name string, roles Roles, original []string) {
	t.Helper()
	want := map[string]string{"humanoid_root": "Hips", "vl5": "Spine", "vt6": "Spine2", "vc7": "Neck", "skullbase": "Head"}
	for role, part := range ours {
		want["l_"+role], want["r_"+role] = "Left"+part, "Right"+part
	}
	for role, joint := range want {
		if node, ok := roles[role]; !ok || original[node] != joint {
			t.Errorf("%s: %s is %s (found: %v), want %s", name, role, original[node], ok, joint)
		}
	}
}

func TestUsualNames(t *testing.T) {
	// Each entry holds the patterns for left and right names, the head's name, and then the names of the
	// sample figure's limb joints in order.
	for _, naming := range []string{
		"mixamorig:Left*,mixamorig:Right*,mixamorig:Head,UpLeg,Leg,Foot,ToeBase,Shoulder,Arm,ForeArm,Hand",
		"Character1_Left*,Character1_Right*,Character1_Head,UpLeg,Leg,Foot,ToeBase,Shoulder,Arm,ForeArm,Hand",
		"Left*,Right*,Head,Hip,Knee,Ankle,Toe,Collar,Shoulder,Elbow,Wrist",
		"Left*,Right*,Head,Thigh,Shin,Foot,Toe,Shoulder,Arm,ForeArm,Hand",
		"l*,r*,head,Thigh,Shin,Foot,Toe,Collar,Shldr,ForeArm,Hand",
		"l*,r*,head,femur,tibia,foot,toes,clavicle,humerus,radius,wrist",
		"Bip01 L *,Bip01 R *,Bip01 Head,Thigh,Calf,Foot,Toe0,Clavicle,UpperArm,Forearm,Hand",
		"*_l,*_r,head,thigh,calf,foot,ball,clavicle,upperarm,lowerarm,hand",
		"DEF-*.L,DEF-*.R,DEF-head,thigh,shin,foot,toe,shoulder,upper_arm,forearm,hand",
		"J_Bip_L_*,J_Bip_R_*,J_Bip_C_Head,UpperLeg,LowerLeg,Foot,ToeBase,Shoulder,UpperArm,LowerArm,Hand",
		"m_avg_L_*,m_avg_R_*,m_avg_Head,Hip,Knee,Ankle,Foot,Collar,Shoulder,Elbow,Wrist",
		"l_*,r_*,skullbase,hip,knee,ankle,metatarsal,sternoclavicular,shoulder,elbow,wrist",
	} {
		words := strings.Split(naming, ",")
		names := map[string]string{"Head": words[2]}
		for i, part := range strings.Fields("UpLeg Leg Foot ToeBase Shoulder Arm ForeArm Hand") {
			names["Left"+part], names["Right"+part] = strings.Replace(words[0], "*", words[3+i], 1), strings.Replace(words[1], "*", words[3+i], 1)
		}
		tree, _, original := figure(func(name string) string { return names[name] }, motion.Identity())
		roles, _ := tree.Identify(nil) // without a pose, only the names can identify joints
		checkRoles(t, naming, roles, original)
	}
}

func TestLimbsAreFoundByGeometryWhicheverWayTheyFace(t *testing.T) {
	for _, turn := range []motion.Vec3{{}, {Y: 3.14}, {Y: 1.57}, {X: 1.5708}} {
		tree, pose, original := figure(func(string) string { return "Bone" }, motion.Exp(turn))
		roles, _ := tree.Identify(nil, pose)
		checkRoles(t, "no names", roles, original)
		s := NewSkeleton(tree, roles, pose, false)
		if got := s.NeutralPose()[roles["l_wrist"]].Position; got.Dist(motion.Vec3{X: 0.71, Y: 0.45}) > 0.002 {
			t.Errorf("turned by %v, the left wrist's neutral place is %v", turn, got)
		}
	}
}

func TestARunningNumberOnEveryName(t *testing.T) {
	count := 0
	tree, _, original := figure(func(name string) string {
		count++
		return fmt.Sprintf("mixamorig:%s_0%d", name, count)
	}, motion.Identity())
	roles, _ := tree.Identify(nil)
	checkRoles(t, "numbered", roles, original)
}

func TestAHeadThatIsNamedAsPartOfTheSpine(t *testing.T) {
	tree, pose, original := figure(strings.NewReplacer("Neck", "spine.004", "Head", "spine.005").Replace, motion.Identity())
	roles, _ := tree.Identify(nil, pose)
	checkRoles(t, "Rigify", roles, original)
}

func TestAJointsFileHasTheLastWord(t *testing.T) {
	tree, _, original := figure(strings.NewReplacer("LeftForeArm", "Unterarm", "LeftHand", "Pfote").Replace, motion.Identity())
	roles, err := tree.Identify(map[string]string{"Unterarm": "l_elbow", "Pfote": "l_wrist"})
	if err != nil {
		t.Fatal(err)
	}
	checkRoles(t, "with a file", roles, original)
}

func skeleton(scale float64) *Skeleton {
	tree, pose, _ := figure(func(name string) string { return name }, motion.Identity())
	for i := range pose {
		pose[i].Position = pose[i].Position.Scale(scale)
	}
	roles, _ := tree.Identify(nil)
	return NewSkeleton(tree, roles, pose, false)
}

func TestLimbsHangAsAMarionettes(t *testing.T) {
	s := skeleton(1)
	facingX := s.NeutralPose()
	for i, p := range facingX {
		facingX[i] = motion.Pose{Rotation: motion.Exp(motion.Vec3{Y: 1.5707963267949})}.Mul(p)
	}
	bone := func(pose []motion.Pose, from, to string) motion.Vec3 {
		return pose[s.Roles[to]].Position.Sub(pose[s.Roles[from]].Position)
	}
	for _, side := range sides {
		pose := (&Limb{Name: side + "arm"}).Pose(s, facingX, motion.Vec3{X: 0.2, Y: 0.1, Z: 0.5}, 0)
		const length = 0.28 + 0.25*1.6
		if got := bone(pose, side+"shoulder", side+"hand_tip"); got.Dist(motion.Vec3{X: 0.5, Y: 0.1, Z: -0.2}.Scale(length)) > 1e-9 {
			t.Errorf("the fingertip is at %v", got)
		}
		// The elbow bends as it does when the forearm comes forward from the neutral pose.
		if forearm := pose[s.Roles[side+"shoulder"]].Rotation.Inverse().Rotate(bone(pose, side+"elbow", side+"wrist").Unit()); forearm.Z < 0.5 || forearm.Y*forearm.Y > 1e-12 {
			t.Errorf("in the upper arm's frame the forearm points along %v", forearm)
		}
		pose = (&Limb{Name: side + "leg"}).Pose(s, facingX, motion.Vec3{Z: 1.5707963267949}, 0)
		if bone(pose, side+"hip", side+"knee").Dist(motion.Vec3{X: 0.41}) > 1e-9 || bone(pose, side+"knee", side+"ankle").Dist(motion.Vec3{Y: -0.4}) > 1e-9 {
			t.Errorf("the leg's bones are %v and %v", bone(pose, side+"hip", side+"knee"), bone(pose, side+"knee", side+"ankle"))
		}
	}
}

func TestAFigureOfHalfTheSizeGoesHalfAsFar(t *testing.T) {
	from, to := skeleton(1), skeleton(0.5)
	source := (&Limb{Name: "l_leg"}).Pose(from, from.NeutralPose(), motion.Vec3{Z: 1}, 0)
	Shift(source, motion.Vec3{X: 3, Y: 1})
	for i, p := range to.Retarget(from, source) {
		if p.Position.Dist(source[i].Position.Scale(0.5)) > 1e-9 {
			t.Errorf("%s is at %v, for %v", to.Joints[i].Name, p.Position, source[i].Position)
		}
	}
}

func TestRealModels(t *testing.T) {
	read := func(name string) (*Skin, error) {
		data, err := os.ReadFile(testdir.Shared(t, "data", "gltf", name))
		if err != nil {
			t.Fatal(err)
		}
		return ReadSkin(data, nil)
	}
	skin, err := read("CesiumMan.gltf") // whose nodes have no names
	if err != nil {
		t.Fatal(err)
	}
	for role, node := range map[string]int{"humanoid_root": 2, "l_hip": 7, "r_ankle": 5, "l_wrist": 18, "r_elbow": 14, "skullbase": 20} {
		if got := skin.Nodes[skin.Roles[role]]; got != node {
			t.Errorf("%s is node %d, want %d", role, got, node)
		}
	}
	for name, want := range map[string]string{"Fox.glb": "does not stand on two legs", "BoxAnimated.gltf": "has no skin"} {
		if _, err := read(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func FuzzReadSkin(f *testing.F) {
	f.Add(sample.Skin())
	f.Fuzz(func(t *testing.T, data []byte) {
		if skin, err := ReadSkin(data, nil); err == nil && !skin.Humanoid() {
			t.Fatal("a skin that is no humanoid was taken")
		}
	})
}
