package recorder_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

// sheet writes one take at 50 Hz as a table. In the row, each {name} stands for a value.
func sheet(header, row string) string {
	var out strings.Builder
	out.WriteString(header + "\n")
	for i := range 100 {
		t := float64(i) / 50
		p := wander(t).Position
		p = motion.Vec3{X: math.Round(p.X * 1e4), Y: math.Round(p.Y * 1e4), Z: math.Round(p.Z * 1e4)}.Scale(1e-4)
		// The quaternion of yaw about Z, then pitch, then roll, by the textbook's formula.
		roll, pitch, yaw := 0.3*t, 0.5*math.Sin(2*t), 2*t-1
		sr, cr := math.Sincos(roll / 2)
		sp, cp := math.Sincos(pitch / 2)
		sy, cy := math.Sincos(yaw / 2)
		qx, qy, qz, qw := sr*cp*cy-cr*sp*sy, cr*sp*cy+sr*cp*sy, cr*cp*sy-sr*sp*cy, cr*cp*cy+sr*sp*sy
		turn := motion.Vec3{X: qx, Y: qy, Z: qz}.Unit().Scale(2 * math.Acos(qw))
		f := fmt.Sprintf
		out.WriteString(strings.NewReplacer(
			"{i}", f("%d", i), "{t}", f("%.2f", t), "{ms}", f("%d", 20*i), "{us}", f("%d", 5000000+20000*i),
			"{epoch}", f("%.4f", 1305031098.6659+t), "{ns}", f("%d", 1403636580838555648+20000000*i),
			"{ticks}", f("%d", 638400000000000000+200000*i), "{days}", f("%.12f", 45300+t/86400), "{sec,nsec}", f("%d,%d", 1600000000+i/50, i%50*2e7),
			"{colons}", f("10:00:%02d:%03d", i/50, i%50*20), "{rvec}", f("%v,%v,%v", turn.X, turn.Y, turn.Z),
			"{iso}", time.Date(2026, 1, 31, 23, 59, 59, 2e7*i, time.UTC).Format(time.RFC3339Nano),
			"{clock}", time.Date(2026, 1, 31, 23, 59, 59, 2e7*i, time.UTC).Format("15:04:05.000"),
			"{p}", f("%.4f,%.4f,%.4f", p.X, p.Y, p.Z), "{zxy}", f("%.4e,%.4e,%.4e", p.Z, p.X, p.Y), "{mirrored p}", f("%.4f,%.4f,%.4f", p.X, p.Y, -p.Z),
			"{mm}", f("%.1f,%.1f,%.1f", p.X*1e3, p.Y*1e3, p.Z*1e3), "{cm}", f("%.2f,%.2f,%.2f", p.X*100, p.Y*100, p.Z*100),
			"{q}", f("%v,%v,%v,%v", qx, qy, qz, qw), "{-q}", f("%v,%v,%v,%v", -qx, -qy, -qz, -qw), "{wxyz}", f("%v,%v,%v,%v", qw, qx, qy, qz),
			"{mirrored q}", f("%v,%v,%v,%v", -qx, -qy, qz, qw),
			"{rad}", f("%v,%v,%v", roll, pitch, yaw), "{deg}", f("%v,%v,%v", roll/deg, pitch/deg, yaw/deg),
		).Replace(row) + "\n")
	}
	return out.String()
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

type options = recorder.ReadOptions

const takeHeader = "t,x,y,z,qx,qy,qz,qw"

var (
	plainSheet = sheet(takeHeader, "{t},{p},{q}")
	plainRows  = strings.SplitAfter(plainSheet, "\n")[1:]
	vrSheet    = sheet(",head_pos_x,head_pos_y,head_pos_z,head_rot_x,head_rot_y,head_rot_z,head_rot_w,"+
		"right_hand_pos_x,right_hand_pos_y,right_hand_pos_z,right_hand_rot_w,right_hand_rot_x,right_hand_rot_y,right_hand_rot_z,delta_time_ms",
		"{i},,,,,,,,{cm},{wxyz},{ms}")
	longSheet = sheet("time,device,x,y,z,qx,qy,qz,qw", "{t},Head,0,1,0,0,0,0,1\n{t},Right Hand,{p},{q}")
)

type form struct {
	name, text string
	options    options
	// says is part of a note that the form must bring, or of the error.
	says string
}

var sameTake = []form{
	{"TUM", "# ground truth\n" + swap(sheet("# timestamp tx ty tz qx qy qz qw", "{epoch},{p},{-q}"), ",", " "), options{}, "assumed s"},
	{"TUM without a header", swap(sheet("", "{epoch},{p},{q}"), ",", " \t "), options{}, "assumed the columns t,x,y,z,qx,qy,qz,qw"},
	{"EuRoC", sheet("#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], "+
		"v_RS_R_x [m s^-1], v_RS_R_y [m s^-1], v_RS_R_z [m s^-1], b_w_RS_S_x [rad s^-1], b_a_RS_S_x [m s^-2]", "{ns},{p},{wxyz},1,2,3,4,5"), options{}, "assumed ns"},
	{"ROS", sheet("%time,field.header.seq,field.pose.position.x,field.pose.position.y,field.pose.position.z,field.pose.orientation.x,"+
		"field.pose.orientation.y,field.pose.orientation.z,field.pose.orientation.w", "{ns},{i},{p},{q}"), options{}, "field.header.seq"},
	{"any order and case", sheet(",QW,QX,QY,QZ,Z,X,Y,Time", "{i},{wxyz},{zxy},{us}"), options{}, "assumed us"},
	{"units in names", sheet("Time (ms),PosX [mm],PosY [mm],PosZ [mm],RotX,RotY,RotZ,RotW", "{ms},{mm},{q}"), options{}, ""},
	{"units as suffixes", sheet("elapsed_ms,x_cm,y_cm,z_cm,quat_x,quat_y,quat_z,quat_w", "{ms},{cm},{q}"), options{}, ""},
	{"a row of units", sheet(takeHeader+"\n[ms],[mm],[mm],[mm],,,,", "{ms},{mm},{q}"), options{}, ""},
	{"units in the title", sheet("Length Units,Millimeters,Rate,50,Frames,100,Take,3\n\n"+takeHeader, "{t},{mm},{q}"), options{}, "unit mm from the title"},
	{"units by flags", sheet(takeHeader, "{ms},{mm},{q}"), options{Unit: "mm", TimeUnit: "ms"}, ""},
	{"two header rows", sheet(",Rotation,,,,Position,,\nTime (Seconds),X,Y,Z,W,X,Y,Z", "{t},{q},{p}"), options{}, ""},
	{"one of several bodies", vrSheet, options{Body: "right_hand", Unit: "cm"}, ""},
	{"bodies in camel case", sheet("t,HeadX,HeadY,HeadZ,LeftHand.Position.X,LeftHand.Position.Y,LeftHand.Position.Z,LeftHandRotX,LeftHandRotY,LeftHandRotZ,LeftHandRotW",
		"{t},1,2,3,{p},{q}"), options{Body: "left_hand"}, ""},
	{"a row for each body", longSheet, options{Body: "right_hand"}, ""},
	{"Euler radians", sheet("t,x,y,z,roll,pitch,yaw", "{t},{p},{rad}"), options{}, "assumed rad"},
	{"Euler degrees", sheet("t,x,y,z,rot_x,rot_y,rot_z", "{t},{p},{deg}"), options{}, "assumed the order zyx"},
	{"Euler angles and a quaternion", sheet("t,x,y,z,rx,ry,rz,qx,qy,qz,qw", "{t},{p},1,2,3,{q}"), options{}, `not used: "rx"`},
	{"numbered quaternion", sheet("t,x,y,z,q0,q1,q2,q3", "{t},{p},{wxyz}"), options{Quaternion: "wxyz"}, ""},
	{"left-handed", sheet(takeHeader, "{t},{mirrored p},{mirrored q}"), options{LeftHanded: true}, ""},
	{"named by a flag", sheet("a,b,c,d,e,f,g,h,i", "{p},{i},{wxyz},{t}"), options{Columns: strings.Split("x,y,z,-,qw,qx,qy,qz,t", ",")}, ""},
	{"frames", sheet("frame,x,y,z,qx,qy,qz,qw", "{i},{p},{q}"), options{Rate: 50}, ""},
	{"steps of time", sheet("deltaTime,x,y,z,qx,qy,qz,qw", "0.02,{p},{q}"), options{}, "added up"},
	{"steps beside a time", sheet("dt,x,y,z,qx,qy,qz,qw,Time.time", "0.5,{p},{q},{t}"), options{}, `not used: "dt"`},
	{"dates", sheet(takeHeader, "{iso},{p},{q}"), options{}, ""},
	{"times of day", sheet(takeHeader, "{clock},{p},{q}"), options{}, ""},
	{"semicolons and decimal commas", "sep=;\r\n" + swap(plainSheet, ",", ";", ".", ",", "\n", ";\r\n"), options{}, ""},
	{"quoted decimal commas", `"` + strings.TrimSuffix(swap(plainSheet, ",", `","`, ".", ",", "\n", "\"\n\""), `"`), options{}, ""},
	{"bars and spaces", swap(plainSheet, ",", " | ", "\n", "\r"), options{}, ""},
	{"a mark, a title and blank rows", "\ufeffSession 12, by Aoi\n,,,\n" + swap(plainSheet, "\n", "\n,,,,,,,\n\n") + "End of log", options{}, "End of log"},
	{"UTF-16", encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(plainSheet, ",", "\t")), options{}, ""},
	{"UTF-16 without a mark", encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plainSheet), options{}, ""},
	{"Shift-JIS", encode(japanese.ShiftJIS, sheet("計測結果\n時刻（ミリ秒）,位置Ｘ（ｍｍ）,位置Ｙ（ｍｍ）,位置Ｚ（ｍｍ）,ロール（度）,ピッチ（度）,ヨー（度）", "{ms},{mm},{deg}")), options{}, ""},
	{"Windows-1252", encode(charmap.Windows1252, sheet("Zeit [µs],x,y,z,Roll [°],Pitch [°],Yaw [°]", "{us},{p},{deg}")), options{}, ""},
	{"unsorted and repeated", takeHeader + "\n" + strings.Join(slices.Concat(plainRows[50:], plainRows[:52]), ""), options{}, "sorted the rows"},
	{"lost tracking", sheet(takeHeader, "{t},{p},{q}\n{t}1,,,,,,,\n{t}2,NaN,NaN,NaN,0,0,0,1\n{t}3,0,0,0,0,0,0,0"), options{}, "300 of 400"},
	{"a flag for lost tracking", sheet(takeHeader+",isTracked", "{t},{p},{q},True\n{t}1,0,0,0,0,0,0,1,False"), options{}, "100 of 200"},
	{"a note of two lines", sheet("note,"+takeHeader, "\"one,\ntwo\",{t},{p},{q}"), options{}, `not used: "note"`},
	{"units twice", sheet("t,x (mm),y (mm),z (mm),roll (°),pitch (°),yaw (°)\ns,mm,mm,mm,deg,deg,deg", "{t},{mm},{deg}"), options{}, ""},
	{"a state of tracking", sheet(takeHeader+",trackingState", "{t},{p},{q},Tracked\n{t}1,inf,0,0,0,0,0,1,Not Tracked\n{t}2,1,2,3,0,0,0,1,0.0"), options{}, "200 of 300"},
	{"zeros until tracking starts", takeHeader + "\n" + placeholders("-0.0", "0") + strings.Join(plainRows, "") + placeholders("2.0", "-9999"), options{}, "6 of 106"},
	{"vectors", sheet("Time,Position (mm),Rotation", "{t},({mm}),({q})"), options{}, "order xyzw"},
	{"quoted vectors of two bodies", sheet("t;HeadPos;HandPos;HandRot", "{t};;\"[{p}]\";\"[{wxyz}]\"") + "2;(1, 2, 3);;", options{Body: "hand", Quaternion: "wxyz"}, "1 of 101"},
	{"vectors under plain names", swap(sheet(takeHeader, "{t},({p}),({q})"), ",", ", "), options{}, ""},
	{"a vector in the title", "Origin (1, 2, 3), size (4, 5, 6)\n" + plainSheet, options{}, ""},
	{"OpenCV's vectors", sheet("t,tvec_x,tvec_y,tvec_z,rvec_x,rvec_y,rvec_z", "{t},{p},{rvec}"), options{}, "assumed rad"},
	{"ROS 2 odometry", sheet("header.stamp.sec,header.stamp.nanosec,x,y,z,qx,qy,qz,qw", "{sec,nsec},{p},{q}"), options{}, ""},
	{"a twist beside the pose", sheet("t,pose.x,pose.y,pose.z,qx,qy,qz,qw,twist.linear.x,twist.linear.y,twist.linear.z", "{t},{p},{q},1,2,3"), options{}, "twist.linear.x"},
	{"one time in two units", sheet("time_s,time_ns,x,y,z,qx,qy,qz,qw", "{t},{ns},{p},{q}"), options{}, ""},
	{".NET's ticks", sheet(takeHeader, "{ticks},{p},{q}"), options{}, "assumed ticks"},
	{"milliseconds after a colon", sheet(takeHeader, "{colons},{p},{q}"), options{}, ""},
	{"cut short", plainSheet + "2.00,0.12", options{}, "cut short"},
}

// placeholders returns three rows, 20 ms apart, that have one value for every coordinate.
func placeholders(time, value string) string {
	return swap("T2,V,V,V,0,0,0,1\nT4,V,V,V,0,0,0,1\nT6,V,V,V,0,0,0,1\n", "T", time, "V", value)
}

func TestWhatOnlyLooksLikeAPlaceholderIsKept(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		options options
	}{
		"a rest at the origin": {"t,x,y,z\n0,0,0,0\n0.1,0,0,0\n0.2,0,0,0\n0.3,0.01,0.02,0.01\n0.4,0.03,0.05,0.02\n", options{}},
		"a typed step":         {"t,x,y,z\n0,0,0,0\n0.1,0,0,0\n0.2,0,0,0\n0.3,1,1,1\n0.4,1,1,1\n", options{}},
		"on request":           {plainSheet + placeholders("2.0", "0"), options{KeepZeros: true}},
	} {
		take, err := recorder.ReadTake("take.csv", []byte(c.text), c.options)
		if want := strings.Count(c.text, "\n") - 1; err != nil || len(take.Samples) != want {
			t.Errorf("%s: %d samples of %d (%v)", name, len(take.Samples), want, err)
		}
	}
}

func TestTimesThatAreKnownByTheirForm(t *testing.T) {
	for text, want := range map[string]float64{
		sheet(takeHeader+",markers,residual", "{ms},{p},{q},3,0.1"): 1980, // photos, a third of a minute apart
		sheet(takeHeader, "{days},{p},{q}"):                         1.98,
	} {
		take, err := recorder.ReadTake("take.csv", []byte(text), options{})
		if err != nil || math.Abs(take.Samples[99].Time-want) > 1e-5 {
			t.Errorf("%.80s: want %g s (%v, %q)", text, want, err, take.Notes)
		}
	}
}

func TestEveryFormGivesTheSameClip(t *testing.T) {
	clipOf := func(t *testing.T, f form) []byte {
		take, err := recorder.ReadTake("take.csv", []byte(f.text), f.options)
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(take.Notes, "\n"); !strings.Contains(notes, f.says) {
			t.Errorf("the notes lack %q:\n%s", f.says, notes)
		}
		if got, want := take.Samples[50], wander(1).Position; got.Time != 1 || got.Position.Dist(want) > 0.1*mm {
			t.Errorf("read %+v, want %+v at 1 s", got, want)
		}
		return mustLua(t, mustFit(t, take, recorder.Settings{}).Clip)
	}
	want := clipOf(t, form{text: plainSheet})
	for _, f := range sameTake {
		t.Run(f.name, func(t *testing.T) {
			if got := clipOf(t, f); !bytes.Equal(got, want) {
				t.Errorf("got\n%.1200s\nwant\n%.1200s", got, want)
			}
		})
	}
}

var unclear = []form{
	{"empty", " \n", options{}, "empty"},
	{"prose", "Dear diary", options{}, "no rows of numbers"},
	{"workbook", "PK\x03\x04", options{}, "as CSV"},
	{"video", "\x00\x00\x00 ftypisom\x00\x00\x02\x00", options{}, "mrrecord track"},
	{"JSON", `[{"t": 0, "x": 1, "y": 2, "z": 3}]`, options{}, "is JSON"},
	{"a clip", "-- A Kiseki clip. In a scene:\n", options{}, "a clip already"},
	{"a skeleton", "HIERARCHY\nROOT Hips\n", options{}, "mrrecord pack"},
	{"one row", takeHeader + "\n" + plainRows[0], options{}, "two rows"},
	{"several bodies", vrSheet, options{}, `"head", "right_hand" with --body`},
	{"several bodies by row", longSheet, options{}, `"Head", "Right Hand" with --body`},
	{"bodies with no label", sheet(takeHeader, "{t},0,1,0,0,0,0,1\n{t},{p},{q}"), options{}, "--body"},
	{"no such body", vrSheet, options{Body: "foot"}, `no body "foot"`},
	{"millimetres unsaid", sheet(takeHeader, "{t},{mm},{q}"), options{}, "--unit"},
	{"centimetres unsaid", vrSheet, options{Body: "right_hand"}, "--unit"},
	{"unknown unit", sheet("t,x [px],y [px],z [px]", "{t},{p}"), options{}, `"px": give --unit`},
	{"frames as time", sheet(takeHeader, "{i},{p},{q}"), options{}, "--time-unit"},
	{"no time", sheet("x,y,z", "{p}"), options{}, "--rate"},
	{"unknown names", sheet("t,east,north,up", "{t},{p}"), options{}, "line 1: cannot tell"},
	{"unknown width", sheet("", "{t},{p},{rad}"), options{}, "--columns"},
	{"names twice", sheet("t,x,y,z,x,y,z", "{t},{p},{rad}"), options{}, "the same thing"},
	{"part of a quaternion", sheet("t,x,y,z,qx,qy,qz", "{t},{p},{rad}"), options{}, "only 3"},
	{"numbered quaternion", sheet("t,x,y,z,q1,q2,q3,q4", "{t},{p},{q}"), options{}, "--quaternion"},
	{"not a quaternion", sheet(takeHeader, "{t},{p},{rad},3"), options{}, "line 2: the quaternion's length"},
	{"thousands or decimals", "t;x;y;z\n0;1,234;2;3\n20;1,235;2;3\n", options{}, "--decimal"},
	{"commas for both", swap(plainSheet, ".", ","), options{}, "semicolons"},
	{"a typing error", swap(plainSheet, "\n0.10,", "\n0.10,O"), options{}, `line 7: "O0.`},
	{"a spreadsheet's error", swap(plainSheet, "\n0.10,", "\n#DIV/0!,"), options{}, `line 7: "#DIV/0!"`},
	{"infinity", plainSheet + "2,inf,0,0,0,0,0,1\n", options{}, "line 102"},
	{"a short row", swap(plainSheet, "\n0.10,", "\n0.09,1,2\n0.10,"), options{}, "line 7: only 3 cells"},
	{"no time in a row", swap(plainSheet, "\n0.10,", "\n,"), options{}, "line 7"},
	{"two takes joined", plainSheet + sheet(takeHeader, "{t}5,{zxy},{q}"), options{}, "line 103: time runs back"},
	{"another table", plainSheet + sheet("t,x,z,y,qx,qy,qz,qw", "1{t},{p},{q}"), options{}, "line 102: a different header"},
	{"the time last, with no header", sheet("", "{p},{t}"), options{}, "last column rises"},
	{"a time code", "timecode,x,y,z\n00:00:00:00,1,2,3\n00:00:00:01,1,2,4\n", options{}, "--rate"},
	{"a bad option", plainSheet, options{Unit: "furlong"}, "--unit is"},
}

func TestWhatIsUnclearIsRefusedWithItsRemedy(t *testing.T) {
	for _, f := range unclear {
		_, err := recorder.ReadTake("take.csv", []byte(f.text), f.options)
		if err == nil || !strings.HasPrefix(err.Error(), "take.csv: ") || !strings.Contains(err.Error(), f.says) {
			t.Errorf("%s: %v, want %q", f.name, err, f.says)
		}
	}
}

func TestPositionsAlone(t *testing.T) {
	take, err := recorder.ReadTake("take.csv", []byte("t;x;y;z\n0,0;1.234,5;2;3\n0,5;1 234,75;2;3\n"), options{Unit: "mm"})
	if err != nil {
		t.Fatal(err)
	}
	if want := []motion.Sample{{Pose: at(1.2345, 0.002, 0.003)}, {Time: 0.5, Pose: at(1.23475, 0.002, 0.003)}}; !slices.Equal(take.Samples, want) {
		t.Errorf("read %+v", take.Samples)
	}
}

func TestEulerOrder(t *testing.T) {
	// In Unity's order, a yaw of 90° and then a pitch of 90° take X to -Z and Z to -Y.
	take, err := recorder.ReadTake("take.csv", []byte("t,x,y,z,yaw,pitch,roll\n0,0,0,0,90,90,0\n0.1,0,0,0,90,90,0\n"), options{Euler: "yxz"})
	if err != nil {
		t.Fatal(err)
	}
	if q := take.Samples[0].Rotation; q.Rotate(motion.Vec3{X: 1}).Dist(motion.Vec3{Z: -1})+q.Rotate(motion.Vec3{Z: 1}).Dist(motion.Vec3{Y: -1}) > 1e-6 {
		t.Errorf("read %+v", q)
	}
}

func TestQualityColumns(t *testing.T) {
	text := sheet(takeHeader+",markers,residual", "{t},{p},{q},3,0.2") + "2,0,1,0,0,0,0,1,1,0.2\n2.02,0,1,0,0,0,0,1,3,0.8\n"
	take, err := recorder.ReadTake("take.csv", []byte(text), options{})
	if err != nil {
		t.Fatal(err)
	}
	if s := take.Spread; s[0] != 1 || s[100] < 2 || math.Abs(s[101]-4) > 1e-9 {
		t.Errorf("spread %v, then %v", s[0], s[100:])
	}
}

// FuzzReadTake checks that whatever is read is a well-formed take, which fits without a panic.
func FuzzReadTake(f *testing.F) {
	for _, form := range slices.Concat(sameTake, unclear) {
		f.Add([]byte(form.text[:min(len(form.text), 700)]), form.options.Body, form.options.Rate > 0)
	}
	f.Fuzz(func(t *testing.T, data []byte, body string, frames bool) {
		o := options{Body: body}
		if frames {
			o.Rate = 50
		}
		take, err := recorder.ReadTake("take.csv", data, o)
		if err != nil {
			return
		}
		for i, s := range take.Samples {
			if !(math.Abs(s.Rotation.Dot(s.Rotation)-1) < 1e-6 && s.Position.Len() < math.Inf(1) && s.Time >= take.Samples[max(i-1, 0)].Time) {
				t.Fatalf("sample %d is %+v", i, s)
			}
		}
		if r, err := recorder.Fit(take, recorder.Settings{}); err == nil && r.Clip.Duration() > take.Samples[len(take.Samples)-1].Time+1e-5 {
			t.Fatalf("the clip lasts %g s", r.Clip.Duration())
		}
	})
}
