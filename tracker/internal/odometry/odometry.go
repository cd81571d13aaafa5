package odometry

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Odometry follows one camera. It is not safe for concurrent use.
//
// For each frame, call [Odometry.Follow], then [Odometry.See] for each sheet in view, and then [Odometry.Finish].
// It knows no pose until [Odometry.Start] has given it one.
type Odometry struct {
	// FindMarkers returns the corners of the markers in the present frame. It is called only when a view has been
	// recognised, and must be set before then.
	FindMarkers func() [][4]plane.Point

	optics  Optics
	camera  *graph.Camera
	inertia inertia
	window  window
	atlas   []*view
	trust   trust
	scale   scaleWatch
	clock   clock

	// picture is the present frame's, and previous is that of the last frame that had a pose.
	picture, previous *feature.Pyramid
	// now is the present frame, and last is the last one that had a pose. last may be no keyframe.
	now, last *view
	// beforeLast is the frame before last, or zero.
	beforeLast motion.Sample
	// predicted is the present frame's pose before its picture was looked at. It is zero if the camera was lost.
	predicted motion.Pose
	// inertial says that the IMU gave that prediction, and fresh that the window starts with this frame.
	inertial, fresh bool
	haste           float64

	tracks []*track
	// spare holds tracks that are not in use, because they are large.
	spare  []*track
	finder feature.Finder
	cover  cover
	// matches is scratch space.
	matches []graph.Match
	// sighted are the sheets that the present frame shows.
	sighted  []*Sheet
	frameFit frameFit
	// unsettled says that the window has something new to take in.
	unsettled bool
	// posed says that the present frame has a pose, and before is the keyframe before it if it has become one. Both wait
	// for tidy.
	posed  bool
	before *view
	// noise is the factor by which the features fit worse than their pictures promise, and settledNoise is its mean over
	// a longer time.
	noise, settledNoise float64
	// nearness is the median inverse depth of the features, or a guess unless nearnessMeasured is set.
	nearness         float64
	nearnessMeasured bool
	// lookouts counts the attempts to recognise a view.
	lookouts int
}

// usualNoise is the value of [Odometry.noise] for a good camera.
const usualNoise = 2

// New returns an odometry that has seen nothing.
func New(optics Optics) *Odometry {
	o := &Odometry{picture: new(feature.Pyramid), previous: new(feature.Pyramid), noise: usualNoise, settledNoise: usualNoise, nearness: 0.7}
	o.inertia.IMU = graph.NewIMU()
	o.optics, o.camera = optics, optics.NewCamera()
	return o
}

// SetOptics changes the camera, as when the screen turns. The pose is then lost, but the map stays.
func (o *Odometry) SetOptics(optics Optics) {
	o.Stop()
	o.optics, o.camera = optics, optics.NewCamera()
}

// Camera returns the present estimate of what the optics leave open.
func (o *Odometry) Camera() *graph.Camera { return o.camera }

// KnowsFocal reports whether it has estimated the focal length to within a percent.
func (o *Odometry) KnowsFocal() bool {
	sigmas := o.window.learnt[&o.camera.Lens].sigmas
	return len(sigmas) > 0 && sigmas[graph.LogFocal] < 0.01
}

// Idle reports whether the present frame has little work of the odometry's own, so that there is time for other work.
// It is an estimate, since a frame may yet become a keyframe.
func (o *Odometry) Idle() bool {
	return !o.Running() || o.window.newest() != o.last && !o.fresh && !o.wantsKeyframe(o.window.newest())
}

// Inertial reports whether the IMU has a part in the present frame.
func (o *Odometry) Inertial() bool { return o.inertial }

// Lost reports whether the camera has no pose, and will have none until a sheet or a familiar view is seen.
func (o *Odometry) Lost() bool { return !o.Running() || o.trust.doubtful }

// Blind reports whether nothing but the past gives the present frame's pose. Features that have never yet agreed with a pose
// do not count, since they may all be on a person who is walking past.
func (o *Odometry) Blind() bool { return !o.fresh && !o.inertial && o.vetted() < minTracks }

// Unconfirmed reports whether the odometry has started with the present frame, and has nothing yet that places it.
func (o *Odometry) Unconfirmed() bool { return o.fresh && len(o.tracks) == 0 }

// Running reports whether the camera is being followed.
func (o *Odometry) Running() bool { return o.window.running() }

// Follow takes the next frame, and keeps no reference to it. Its time must be later than the last one's. haste is
// from 0 to 1, and asks for less work.
//
// It returns the frame's node, whose pose is from the natural features and the IMU. That is nil if the camera is lost.
func (o *Odometry) Follow(frame *image.Gray, time, haste float64) *graph.Node {
	o.tidy()
	o.picture.Build(frame)
	o.clock.tick(time)
	o.haste, o.fresh, o.predicted, o.sighted = haste, false, motion.Pose{}, o.sighted[:0]
	o.newFrame(time, motion.Pose{Rotation: motion.Identity()})
	if o.Running() {
		o.predict()
		if time-o.last.Time > maxBlindTime {
			o.Stop()
		} else {
			o.followTracks()
		}
	}
	if !o.Running() || o.trust.wantsLookout(o.vetted()) {
		o.lookOut()
	}
	if !o.Running() {
		return nil
	}
	return o.now.Node
}

func (o *Odometry) newFrame(time float64, pose motion.Pose) {
	node := graph.NewNode(pose, o.camera)
	node.Time = time
	sigma := unknownScaleSigma
	if o.nearnessMeasured {
		sigma = guessedScaleSigma
	}
	o.now = &view{Node: node, belief: graph.Belief{Node: node, ScaleSigma: sigma}, guessedScale: sigma, resident: true}
}

// Start begins again from the present frame, with a rough pose. A sheet or [Odometry.Know] must then confirm it. It
// returns the frame's node.
func (o *Odometry) Start(pose motion.Pose) *graph.Node {
	o.Stop()
	w := &o.window
	o.newFrame(o.now.Time, pose)
	o.fresh, o.inertial, o.last, o.beforeLast = true, false, o.now, motion.Sample{}
	w.keyframes = append(w.keyframes, o.now)
	variables, priors := o.optics.Unknowns(o.camera)
	w.calibrate(variables, priors...)
	const walking = 0.7
	w.priors = append(w.priors, graph.NewPrior(&o.now.Velocity, walking, walking, walking))
	o.inertia.joined = false
	o.inertia.join(w, o.now.Node)
	o.trust, o.scale = trust{}, scaleWatch{}
	return o.now.Node
}

// Stop gives up following the camera. What the window held goes into the atlas.
func (o *Odometry) Stop() {
	w := &o.window
	if !w.running() {
		return
	}
	o.before = nil
	if o.now != w.newest() {
		o.withdraw()
	}
	for v := range w.residents {
		w.store(v)
	}
	for v := range w.residents {
		for _, m := range v.marks {
			m.settle(w.history != nil)
		}
		o.dismiss(v)
	}
	o.sweepTracks()
	w.keyframes, w.links, w.guests, w.calibration, w.priors, o.sighted = nil, nil, nil, nil, nil, o.sighted[:0]
}

// Forget stops, and forgets the map. It is for when the anchor itself has moved.
func (o *Odometry) Forget() {
	o.Stop()
	// The room's axes have turned with the anchor, so gravity must be found again.
	o.atlas, o.inertia.oriented = nil, false
	delete(o.window.learnt, &o.inertia.Errors)
}

// Restart is like [Odometry.Start], for when the present poses have proved wrong. The keyframes that rest on them are not kept.
func (o *Odometry) Restart(pose motion.Pose) *graph.Node {
	o.atlas = slices.DeleteFunc(o.atlas, func(v *view) bool { return v.resident && spread(v.stored.Sigmas) == 0 })
	unscaled := o.trust.unscaled
	node := o.Start(pose)
	o.trust.unscaled = unscaled
	return node
}
