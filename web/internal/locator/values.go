//go:build js && wasm

package main

import (
	"image"
	"math"
	"syscall/js"
	"unsafe"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// object and array become their namesakes in JavaScript.
type (
	object = map[string]any
	array  = []any
)

func targetFrom(v js.Value) tracker.Target {
	target := tracker.Target{Dictionary: tracker.Dictionary(v.Get("dictionary").String())}
	markers := v.Get("markers")
	for i := range markers.Length() {
		marker := tracker.Marker{ID: markers.Index(i).Get("id").Int()}
		for j := range marker.Corners {
			corner := markers.Index(i).Get("corners").Index(j)
			marker.Corners[j] = motion.Vec3{X: number(corner, "x"), Y: number(corner, "y"), Z: number(corner, "z")}
		}
		target.Markers = append(target.Markers, marker)
	}
	return target
}

func hintsFrom(v js.Value) tracker.LensHints {
	return tracker.LensHints{
		FOV: number(v, "fov") * math.Pi / 180, Remembered: number(v, "remembered"), MarkersOnly: v.Get("markersOnly").Truthy(),
	}
}

func momentFrom(v js.Value, frame image.Rectangle) tracker.Moment {
	moment := tracker.Moment{Time: number(v, "time"), ScreenAngle: number(v, "screenAngle"), Haste: number(v, "haste")}
	if packed := v.Get("imu"); packed.Truthy() {
		moment.IMU = readingsFrom(packed)
	}
	if q := v.Get("attitude"); q.Truthy() {
		moment.Attitude = motion.Quat{X: q.Index(0).Float(), Y: q.Index(1).Float(), Z: q.Index(2).Float(), W: q.Index(3).Float()}
	}
	if lens := v.Get("lens"); lens.Truthy() {
		moment.Camera = tracker.Camera{
			Width: frame.Dx(), Height: frame.Dy(),
			Fx: number(lens, "fx"), Fy: number(lens, "fy"), Cx: number(lens, "cx"), Cy: number(lens, "cy"),
		}
	}
	return moment
}

// readingsFrom unpacks a Float64Array that has seven numbers for each reading, as a row of an IMU file has.
// It copies them all at once, because each call into JavaScript takes microseconds.
func readingsFrom(packed js.Value) []tracker.IMUReading {
	rows := make([][7]float64, packed.Length()/7)
	if len(rows) == 0 {
		return nil
	}
	bytes := js.Global().Get("Uint8Array").New(packed.Get("buffer"), packed.Get("byteOffset"), packed.Get("byteLength"))
	js.CopyBytesToGo(unsafe.Slice((*byte)(unsafe.Pointer(&rows[0])), len(rows)*int(unsafe.Sizeof(rows[0]))), bytes)
	readings := make([]tracker.IMUReading, len(rows))
	for i, r := range rows {
		readings[i] = tracker.IMUReading{
			Time: r[0], Gyroscope: motion.Vec3{X: r[1], Y: r[2], Z: r[3]}, Accelerometer: motion.Vec3{X: r[4], Y: r[5], Z: r[6]},
		}
	}
	return readings
}

func findingFrom(location tracker.Location) object {
	ids := array{}
	for _, id := range location.OtherIDs {
		ids = append(ids, id)
	}
	lens := location.Pinhole
	finding := object{
		"lens": object{"fx": lens.Fx, "fy": lens.Fy, "cx": lens.Cx, "cy": lens.Cy}, "otherIds": ids,
		"lost": location.Lost, "markers": location.Markers, "features": location.Features,
	}
	if location.Remember > 0 {
		finding["settled"] = location.Remember
	}
	if location.Located {
		p, q := location.Position, location.Rotation
		finding["seen"] = object{"position": array{p.X, p.Y, p.Z}, "rotation": array{q.X, q.Y, q.Z, q.W}, "sigma": location.Sigma}
	}
	return finding
}

// number returns an object's field, or zero if that is undefined.
func number(v js.Value, name string) float64 {
	if field := v.Get(name); !field.IsUndefined() {
		return field.Float()
	}
	return 0
}
