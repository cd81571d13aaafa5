package overlay

import (
	"image"
	"image/color"
	"math"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Line is a stroke to draw on a frame, in its pixels.
type Line struct {
	From, To tracker.Point
	Color    color.RGBA
}

// canvas is the picture that is encoded.
type canvas struct {
	*image.RGBA
	pen  float64 // the width of a line
	face font.Face
}

func newCanvas(size image.Point) *canvas {
	// Neither call can fail, since the font is compiled in.
	mono, _ := opentype.Parse(gomono.TTF)
	face, _ := opentype.NewFace(mono, &opentype.FaceOptions{Size: max(float64(size.X)/50, 6), DPI: 72})
	return &canvas{image.NewRGBA(image.Rectangle{Max: size}), max(float64(max(size.X, size.Y))/640, 1.5), face}
}

// paint fits a frame into the canvas, and draws on it.
func (c *canvas) paint(frame *image.RGBA, pixelAspect float64, lines []Line, caption string) {
	size, box := frame.Rect.Size(), frame.Rect.Sub(frame.Rect.Min)
	if pixelAspect == 1 && image.Pt(size.X&^1, size.Y&^1) == c.Rect.Max {
		draw.Draw(c.RGBA, c.Rect, frame, frame.Rect.Min, draw.Src)
	} else {
		width, height := float64(size.X)*pixelAspect, float64(size.Y)
		scale := min(float64(c.Rect.Dx())/width, float64(c.Rect.Dy())/height)
		box.Max = image.Pt(int(math.Round(scale*width)), int(math.Round(scale*height)))
		box = box.Add(c.Rect.Max.Sub(box.Max).Div(2))
		draw.Draw(c.RGBA, c.Rect, image.Black, image.Point{}, draw.Src)
		draw.ApproxBiLinear.Scale(c.RGBA, box, frame, frame.Rect, draw.Src, nil)
	}
	place := func(p tracker.Point) tracker.Point {
		return tracker.Point{
			X: float64(box.Min.X) + (p.X+0.5)*float64(box.Dx())/float64(size.X) - 0.5,
			Y: float64(box.Min.Y) + (p.Y+0.5)*float64(box.Dy())/float64(size.Y) - 0.5,
		}
	}
	for _, l := range lines {
		c.stroke(place(l.From), place(l.To), l.Color)
	}
	c.caption(caption)
}

// stroke draws a line by Wu's method, widened: at each step along its longer axis, the pixels across it get
// ink by how much of them it covers. Only the steps inside the canvas are taken, however long the line is.
func (c *canvas) stroke(from, to tracker.Point, ink color.RGBA) {
	size, along, across := c.Rect.Size(), 4, c.Stride
	if math.Abs(to.Y-from.Y) > math.Abs(to.X-from.X) {
		from, to = tracker.Point{X: from.Y, Y: from.X}, tracker.Point{X: to.Y, Y: to.X}
		size, along, across = image.Pt(size.Y, size.X), across, along
	}
	slope := (to.Y - from.Y) / (to.X - from.X)
	reach := c.pen/2*math.Hypot(1, slope) + 0.5
	for x := max(math.Round(min(from.X, to.X)), 0); x <= min(math.Round(max(from.X, to.X)), float64(size.X-1)); x++ {
		middle := from.Y + slope*(x-from.X)
		for y := max(math.Ceil(middle-reach), 0); y <= min(middle+reach, float64(size.Y-1)); y++ {
			cover, pixel := min(reach-math.Abs(y-middle), 1), c.Pix[int(x)*along+int(y)*across:]
			for i, level := range [3]uint8{ink.R, ink.G, ink.B} {
				pixel[i] = uint8(float64(pixel[i]) + cover*(float64(level)-float64(pixel[i])) + 0.5)
			}
		}
	}
}

// caption writes white on a dark strip, in the top left corner.
func (c *canvas) caption(text string) {
	if text == "" {
		return
	}
	metrics := c.face.Metrics()
	margin := metrics.Height / 4
	strip := image.Rect(0, 0, (font.MeasureString(c.face, text) + 2*margin).Ceil(), (metrics.Height + 2*margin).Ceil())
	draw.Draw(c.RGBA, strip, image.NewUniform(color.RGBA{A: 160}), image.Point{}, draw.Over)
	pen := font.Drawer{Dst: c.RGBA, Src: image.White, Face: c.face, Dot: fixed.Point26_6{X: margin, Y: margin + metrics.Ascent}}
	pen.DrawString(text)
}
