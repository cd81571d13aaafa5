package printout

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"codeberg.org/go-pdf/fpdf"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// point is in millimetres from the page's centre, with y down.
type point struct{ x, y float64 }

// plus returns p + times·q.
func (p point) plus(q point, times float64) point { return point{p.x + times*q.x, p.y + times*q.y} }

// document is a PDF. Each page has a drawing area in its centre, with a heading above it and a ruler below.
type document struct {
	pdf          *fpdf.Fpdf
	centre, area point
}

// papers gives the size of the drawing area on each paper, in millimetres. A4 and Letter have the same, so
// that they get the same drawings.
var papers = map[string]point{"a4": {190, 228}, "letter": {190, 228}, "a3": {277, 360}}

const black, grey, faint = 0, 110, 190

func newDocument(paper string) (*document, error) {
	area, known := papers[strings.ToLower(paper)]
	if !known {
		return nil, fmt.Errorf("the paper %q is none of a4, letter and a3", paper)
	}
	pdf := fpdf.New("P", "mm", paper, "")
	pdf.SetAutoPageBreak(false, 0)
	width, height := pdf.GetPageSize()
	return &document{pdf, point{width / 2, height / 2}, area}, nil
}

func (d *document) bytes() ([]byte, error) {
	var out bytes.Buffer
	err := d.pdf.Output(&out)
	return out.Bytes(), err
}

// page starts a page, and draws its heading and its ruler.
func (d *document) page(title string, instructions ...string) {
	d.pdf.AddPage()
	d.pdf.SetTitle(title, true)
	d.text(point{0, -d.area.y/2 - 13}, 11, black, title)
	for i, line := range instructions {
		d.text(point{0, -d.area.y/2 - 8 + 3.6*float64(i)}, 8, black, line)
	}
	const length = 150
	top := d.area.y/2 + 3
	d.line(black, point{-length / 2, top}, point{length / 2, top})
	for mm := range length + 1 {
		x, tick := float64(mm-length/2), 1.5
		if mm%5 == 0 {
			tick = 2.5
		}
		if mm%10 == 0 {
			tick = 3.5
			d.text(point{x, top + 5.5}, 7, black, strconv.Itoa(mm))
		}
		d.line(black, point{x, top}, point{x, top + tick})
	}
	d.text(point{0, top + 10}, 8, black, `This ruler must measure 150 mm. If it does not, print again at 100% ("actual size"), not "fit to page".`)
}

// text draws one line of text, centred on a point. Its size is in typographic points.
func (d *document) text(at point, size float64, shade int, text string) {
	d.pdf.SetFont("Helvetica", "", size)
	d.pdf.SetTextColor(shade, shade, shade)
	d.pdf.Text(d.centre.x+at.x-d.pdf.GetStringWidth(text)/2, d.centre.y+at.y+0.127*size, text)
}

func (d *document) addPath(points ...point) {
	d.pdf.MoveTo(d.centre.x+points[0].x, d.centre.y+points[0].y)
	for _, p := range points[1:] {
		d.pdf.LineTo(d.centre.x+p.x, d.centre.y+p.y)
	}
}

func (d *document) line(shade int, points ...point) {
	d.pdf.SetDrawColor(shade, shade, shade)
	d.pdf.SetLineWidth(0.15)
	d.addPath(points...)
	d.pdf.DrawPath("D")
}

func (d *document) dashes(from, to point) {
	d.pdf.SetDashPattern([]float64{1.5, 1.5}, 0)
	d.line(faint, from, to)
	d.pdf.SetDashPattern(nil, 0)
}

// marker draws a marker. It fills all the black cells as one path, so that no hairlines show between them.
func (d *document) marker(marker tracker.Marker, dictionary tracker.Dictionary, onPage func(motion.Vec3) point) {
	cells := dictionary.Cells(marker.ID)
	right, down := marker.Axes()
	corner := func(column, row int) point {
		n := float64(len(cells))
		return onPage(marker.Corners[0].Add(right.Scale(float64(column) / n)).Add(down.Scale(float64(row) / n)))
	}
	for y, row := range cells {
		for x, white := range row {
			if !white {
				d.addPath(corner(x, y), corner(x+1, y), corner(x+1, y+1), corner(x, y+1))
				d.pdf.ClosePath()
			}
		}
	}
	d.pdf.DrawPath("F")
}
