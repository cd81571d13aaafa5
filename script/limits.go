package script

// These are the limits that docs/lua.md lists. Those of the language itself are in internal/lua.
const (
	maxObjects    = 100_000
	maxTasks      = 100_000 // for each of: timers and sequences; tweens and clips; the handlers of one event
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
