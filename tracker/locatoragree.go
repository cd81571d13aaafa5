package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

// This file decides whether a sheet and the odometry agree, and which of them to believe if they do not.

// swungRound reports whether the odometry has slid round a sheet that it has kept in view. With no IMU it can do so once
// the camera has faced a flat scene squarely, since both ways round then look much alike.
func swungRound(sheet *sheet, node *graph.Node, f *fit) bool {
	const least, sigmas = 0.03, 6
	angle := f.Rotation.Angle(expectedPose(sheet, node).Rotation)
	return angle > least && sheet.landmark.Firm() && sheet.certain(f) && angle*f.Position.Len() > sigmas*f.cameraSigma()
}

// plausiblePlace reports whether drift can explain how far a sheet is from where it was expected.
func plausiblePlace(o *odometry.Odometry, sheet *sheet, node *graph.Node, f *fit) bool {
	turn, shift := o.Sigmas()
	expected := expectedPose(sheet, node)
	distance := expected.Position.Len()
	// The distance is less sure than the direction, most of all for a sheet whose size is not known.
	off := f.Position.Unit().Dist(expected.Position.Unit())*distance + math.Abs(f.Position.Len()-distance)/3
	allowed := 0.04 + 0.02*distance + 5*(shift+turn*distance+sheet.landmark.Sigma())
	return off < min(allowed, 0.6) && f.Rotation.Angle(expected.Rotation) < 0.5
}

// clearly is the penalty from which on one of two tilts is clearly the right one.
const clearly = 7.5

// certain reports whether a fit places a sheet beyond doubt: enough of its markers are there, and its tilt is clear.
func (s *sheet) certain(f *fit) bool {
	other := f.flipped()
	return f.whole && len(f.seen) >= min(len(s.faces), 3) && (other == nil || f.penalty(other) > clearly)
}

// anchorMoves reports whether a listed sheet has begun to move against the room. It did agree with the odometry, and now
// either it or the features no longer fit. A sheet that keeps disagreeing counts as that too.
func (s *sheetFinder) anchorMoves(o *odometry.Odometry, e odometry.Estimate) bool {
	const patience = 5
	moves := s.jumped
	for _, sighting := range s.sightings {
		sheet := sighting.sheet
		misfit := o.Misfit(sheet.landmark, e.Node, sighting.corners)
		if misfit < 1+4*sighting.corners[0].Sigma && e.Rejected < max(e.Features, 8) {
			sheet.agreed, sheet.disagreed = sheet.agreed+1, 0
			continue
		}
		moves = moves || sheet.listed && (sheet.agreed > 0 || sheet.disagreed >= patience)
		sheet.agreed, sheet.disagreed = 0, sheet.disagreed+1
	}
	return moves && !s.surveying
}
