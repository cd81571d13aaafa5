package printout

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/kiseki-mr/kiseki/tracker"
)

// makeRoom draws a page for each of a room's sheets. Where they hang is not known until the room is surveyed,
// so the result has no target.
func makeRoom(order Order) (Printout, error) {
	if order != (Order{Kind: order.Kind, Paper: order.Paper}) {
		return Printout{}, errors.New("a room's sheets are recognised by their ids and give the scale, so their size, dictionary and ids cannot be changed")
	}
	d, err := newDocument(cmp.Or(order.Paper, "a4"))
	if err != nil {
		return Printout{}, err
	}
	for number := 1; number <= tracker.RoomSheets; number++ {
		if err := drawRoomSheet(d, number); err != nil {
			return Printout{}, err
		}
	}
	d.pdf.SetTitle("Kiseki room sheets", true)
	pdf, err := d.bytes()
	return Printout{PDF: pdf}, err
}

func drawRoomSheet(d *document, number int) error {
	sheet, advice := tracker.RoomSheet(number), "Tape all four corners flat on a wall, at about chest height and away from glare. Hang only one copy."
	if number == 1 {
		sheet, advice = tracker.DefaultAnchor(), "Tape this sheet flat on a level table or floor. It is the anchor: the shared space has its origin at the centre."
	}
	if err := drawSheet(d, fmt.Sprintf("room sheet %d of %d", number, tracker.RoomSheets), sheet, advice); err != nil {
		return err
	}
	if number == 1 {
		drawOriginAndMarks(d, sheet)
	}
	// The numeral is as wide as it can be between the two columns, with a cell of white left beside each marker.
	d.text(point{0, -40}, 160, black, strconv.Itoa(number))
	return nil
}
