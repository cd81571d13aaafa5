//go:build opencv

package cv

import (
	"image"

	"gocv.io/x/gocv"
)

func (routines) BrightHulls(frame *image.Gray, gap int) (hulls [][]image.Point) {
	size := frame.Rect.Size()
	packed := make([]byte, 0, size.X*size.Y)
	for y := range size.Y {
		packed = append(packed, frame.Pix[y*frame.Stride:][:size.X]...)
	}
	given, err := gocv.NewMatFromBytes(size.Y, size.X, gocv.MatTypeCV8UC1, packed)
	if err != nil {
		return nil
	}
	defer given.Close()
	mask, kernel := gocv.NewMat(), gocv.GetStructuringElement(gocv.MorphRect, image.Pt(gap|1, gap|1))
	defer mask.Close()
	defer kernel.Close()
	// Keep what is brighter than its surroundings, and then join nearby patches by a morphological closing.
	gocv.AdaptiveThreshold(given, &mask, 255, gocv.AdaptiveThresholdMean, gocv.ThresholdBinary, 6*gap+15, -25)
	gocv.MorphologyEx(mask, &mask, gocv.MorphClose, kernel)
	contours := gocv.FindContours(mask, gocv.RetrievalList, gocv.ChainApproxSimple)
	defer contours.Close()
	for i := range contours.Size() {
		if contour := contours.At(i); gocv.ContourArea(contour) > 100 {
			hulls = append(hulls, hull(contour))
		}
	}
	return hulls
}

func hull(contour gocv.PointVector) []image.Point {
	corners := gocv.NewMat()
	defer corners.Close()
	gocv.ConvexHull(contour, &corners, false, false)
	outline := make([]image.Point, corners.Rows())
	for i := range outline {
		outline[i] = contour.At(int(corners.GetIntAt(i, 0)))
	}
	return outline
}
