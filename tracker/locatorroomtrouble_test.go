//go:build !race

package tracker_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/motion"
)

// onwards ends a path with a few steps, which show whether the scale has survived.
func onwards(path *testroom.Path) *testroom.Path {
	return path.Walk(testroom.Eye(1.2, -0.6), xyz(0, 0.2, -2.5), 2)
}

func TestHeavyLocatorIsSteadyWhileTheTabletStandsAndRests(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := onwards(pastTheTable(31).Stand(3).Rest(3))
	rest, v := path.Event("rest"), newTour(bareGallery(31), path, 640)
	v.eachWay(t, func(t *testing.T, all fixes, s standard) {
		all.meet(t, s)
		resting := all.between(rest.From+testroom.Ease, rest.Until-testroom.Ease)
		var mean motion.Vec3
		for _, f := range resting {
			mean = mean.Add(f.ahead().Scale(1 / float64(len(resting))))
		}
		tremble := resting.quantile(0.95, func(f fix) float64 { return f.ahead().Dist(mean) })
		if pixels := tremble * v.Camera.Fx; !(pixels < 0.5) {
			t.Errorf("at rest a point 1 m ahead trembles by %.2f mm, or %.2f pixels", 1000*tremble, pixels)
		}
	})
}

func TestHeavyLocatorFollowsATurnOnTheSpot(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := onwards(pastTheTable(32).Turn(-2*math.Pi, 7))
	newTour(bareGallery(32), path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
}

func TestHeavyLocatorFollowsAFastTurn(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := onwards(pastTheTable(33).Stand(0.5).Turn(-1.6, 0.4).Stand(1).Turn(1.6, 0.4).Stand(0.5))
	newTour(bareGallery(33), path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
}

func TestHeavyLocatorIgnoresPeopleAndChangingLight(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	v := newTour(bareGallery(34), onwards(pastTheTable(34).Stand(4)).Stand(1), 640)
	v.Light = testroom.ChangingLight(3.5, 9)
	v.Cross(5, 1, 0.8)
	v.Cross(7, 1.2, -0.4)
	v.Cross(9.5, 1.1, 1.2)
	v.eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
}

// recovers checks a tour in which there is nothing to see for a time. The pose may be missing from just before
// that until a second after it, while the exposure settles, but it may not be wrong.
func (all fixes) recovers(t *testing.T, s standard, blind testroom.Event) {
	t.Helper()
	all.between(0, blind.From-0.5).meet(t, s)
	all.between(blind.From-0.5, blind.Until+1).areHonest(t)
	all.after(blind.Until+1).meet(t, s)
}

func TestHeavyLocatorSurvivesABlankWall(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := bareGallery(35)
	path := testroom.AtTable(35).Walk(testroom.Eye(-0.5, 0.8), westWall, 2.5).Walk(room.Blank.Sub(motion.Vec3{Z: 1}), westWall, 1.5).
		Look(room.Blank, 1).As("away").Stand(2).Look(westWall, 1).As("back").Walk(testroom.Eye(-1, 0.5), westWall, 2)
	blind := testroom.Event{From: path.Event("away").From + 0.5, Until: path.Event("back").Until}
	newTour(room, path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.recovers(t, s, blind) })
}

func TestHeavyLocatorSurvivesAHandOverTheLens(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := onwards(pastTheTable(36).Stand(0.5).Stand(1).Covered())
	newTour(bareGallery(36), path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.recovers(t, s, path.Event("covered")) })
}

// The camera is covered, and carried back to near a view that it has had. No marker is in that view.
func TestHeavyLocatorSaysThatItIsLostAndFindsItselfAgain(t *testing.T) {
	path := pastTheTable(37).Walk(testroom.Eye(1.3, -0.7), eastWall, 2).Walk(testroom.Eye(1.2, 0.2), northWall, 3).Covered().Stand(1.5)
	covered := path.Event("covered")
	newTour(bareGallery(37), path, 480).eachWay(t, func(t *testing.T, all fixes, s standard) {
		all.recovers(t, s, covered)
		if f := all.after(covered.Until - 0.1)[0]; !f.Lost || f.Located {
			t.Errorf("after 3 s in the dark, lost is %v and located is %v", f.Lost, f.Located)
		}
		if slices.ContainsFunc(all.between(0, covered.From), func(f fix) bool { return f.Lost }) {
			t.Error("it is lost before the lens is covered")
		}
		if slices.ContainsFunc(all.after(covered.Until), func(f fix) bool { return f.Markers > 0 }) {
			t.Error("a marker is in the last view")
		}
	})
}

// In a classroom, the camera is covered and carried to a view that it has not had, of the same desks, lockers
// and notices as one that it has. It may stay lost.
func TestHeavyLocatorIsNotFooledByAPlaceThatLooksAlike(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := testroom.NewRoom(testroom.Classroom, 7, 7, 38)
	room.Sheets = room.Sheets[:1]
	path := pastTheTable(38).Walk(testroom.Eye(1.6, -0.4), xyz(1.7, -0.3, -3), 2).
		Walk(testroom.Eye(-1.8, -0.4), xyz(-1.7, -0.3, -3), 4).Covered().Walk(testroom.Eye(-1.5, -1), xyz(-3.5, 0, -1), 3)
	newTour(room, path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) {
		covered := path.Event("covered")
		all.between(0, covered.From-0.5).meet(t, s)
		all.after(covered.From - 0.5).areHonest(t)
	})
}

// Someone slides an unlisted sheet along its wall while the camera looks elsewhere. The scene must not go with it.
func TestHeavyLocatorIsNotMisledByASheetThatMoved(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := testroom.NewRoom(testroom.Gallery, 5.5, 5, 39)
	sheet := room.Sheets[2]
	path := pastTheTable(39).Walk(sheet.Before(1.2, -0.4), sheet.Position, 2).Walk(sheet.Before(1, 0.2), sheet.Position, 1.5).Look(northWall, 1.5)
	room.Move(3, path.Duration(), 0.2)
	path.Look(sheet.Position, 1.5).Walk(sheet.Before(1.2, -0.3), sheet.Position, 2)
	newTour(room, path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
}

// The visitor looks at the sheet from one spot, looks up from it, and only then walks.
func TestHeavyLocatorStartsWithoutAStepAside(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := testroom.NewPath(xyz(0, 0.5, 0.6), motion.Vec3{}, 40).Stand(1).Look(northWall, 1.5).Walk(testroom.Eye(1.1, 0.3), northWall, 2)
	newTour(bareGallery(40), onwards(path), 640).eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
}

// A turn on the spot gives no depths, so the IMU must carry the scale into the walk that follows it. Pictures alone cannot,
// and must say so before they are far off.
func TestHeavyLocatorWalksIntoAViewThatItOnlyTurnedTo(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := pastTheTable(42).Stand(0.5).Turn(-2.8, 2.5).Stand(0.5).Walk(testroom.Eye(0.6, 1.2), xyz(1.5, 0.2, 2.5), 2).Walk(testroom.Eye(1.6, 1), xyz(2.75, 0.2, 2), 2)
	newTour(bareGallery(42), path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) {
		if s == picturesAlone {
			all.areHonest(t)
			all = all.between(0, path.Duration()-4)
		}
		all.meet(t, s)
	})
}

// These long visits have one trouble after another: a person who hides most of the picture, sheets that look
// alike on blank walls, and seconds without a view. The locator may lose its way in them.
func TestHeavyLocatorIsNeverWrongOnALongVisit(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	for _, name := range []string{"hard", "gallery", "portrait"} {
		t.Run(name, func(t *testing.T) {
			v := &tour{Visit: testroom.Named[name]()}
			long := max(v.Camera.Width, v.Camera.Height)
			v.Camera, _ = v.Camera.Resize(v.Camera.Width*640/long, v.Camera.Height*640/long)
			v.eachWay(t, func(t *testing.T, all fixes, _ standard) {
				all.areHonest(t)
				if !all[len(all)-1].Located {
					t.Error("it has no pose at the end, with the first sheet in view")
				}
			})
		})
	}
}
