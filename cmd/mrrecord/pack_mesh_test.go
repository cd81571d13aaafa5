package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestPackAndUnpackAMesh(t *testing.T) {
	t.Chdir(t.TempDir())
	frame := func(i int) string { return fmt.Sprintf("v %d 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n", i) }
	for i := 9; i <= 10; i++ {
		if err := os.WriteFile(fmt.Sprintf("frame_%d.obj", i), []byte(frame(i)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(args, refusal string) {
		t.Helper()
		_, _, err := runCommand(t, args)
		if (err != nil) != (refusal != "") || !strings.Contains(fmt.Sprint(err), refusal) {
			t.Errorf("%s: got %v, want %q", args, err, refusal)
		}
	}

	expect("pack . -o a.kmesh --fps 0", "--fps is 0")
	expect("pack . -o a.kmesh --scale 0", "--scale is 0")
	expect("pack . -o a.kmesh --up z", "--up is only for motion capture")
	expect("pack . -o frame_9.obj", "a name that ends in .kmesh")
	expect("pack . -o a.kmesh --fps 24", "")
	expect("pack a.kmesh -o b.kmesh", "nothing that can be packed")
	expect("unpack frame_9.obj -o out", "not a packed file")
	expect("unpack a.kmesh -o .", "already holds frame_10.obj")
	expect("unpack a.kmesh -o out", "")
	if got, err := os.ReadFile("out/frame_0002.obj"); string(got) != unpackedMark+frame(10) {
		t.Errorf("the second frame is %q, %v", got, err)
	}

	// A shorter animation replaces all of an earlier one.
	expect("pack frame_9.obj -o b.kmesh", "")
	expect("unpack b.kmesh -o out", "")
	if frames := objFiles("out"); len(frames) != 1 {
		t.Errorf("the folder holds %v", frames)
	}
}
