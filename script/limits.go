package script

// The limits that docs/lua.md lists.
const (
	maxObjects    = 100_000
	maxTasks      = 100_000 // of each: timers and sequences; tweens and clips; one event's handlers
	maxSequences  = 20_000
	maxTreeDepth  = 64
	maxCoordinate = 1e7
	maxScale      = 1e4
	maxSeconds    = 1e9
	maxSpeed      = 1e3

	maxName       = 200 // bytes, as are the sizes below
	maxClientName = 64
	maxText       = 16 << 10
	maxMessage    = 64 << 10
	maxStepData   = 1 << 20 // all messages of one step
	maxEvents     = 10_000  // in one step
	maxTarget     = 1 << 20
	maxStore      = 16 << 20
	maxValueDepth = 32

	maxFile     = 64 << 20 // a script, a target or an asset
	maxPathData = 16 << 20 // the SVG path of one shape in a drawing
)
