package content

import "math"

// Playback ties a sound or an animation to scene time, so that every client plays the same moment of it,
// however late the client joined. The zero value plays nothing.
type Playback struct {
	// Active is false before playback starts and after it stops.
	Active bool
	// Name picks one of a model's animations. Empty means the first.
	Name string
	// At scene time Since, playback was Offset seconds into the content.
	Since, Offset float64
	// Speed is 1 for normal play, 0 when paused and negative in reverse.
	Speed float64
	Loop  bool
}

// Position returns the playback position at scene time t, in seconds, for content of the given duration.
func (p Playback) Position(t, duration float64) float64 {
	if !p.Active || duration <= 0 {
		return 0
	}
	at := p.Offset + (t-p.Since)*p.Speed
	if p.Loop {
		return at - math.Floor(at/duration)*duration
	}
	return min(max(at, 0), duration)
}
