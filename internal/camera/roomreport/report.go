// Package roomreport words and draws the result of a survey: a table of the sheets, what to do about those that cannot
// be relied on, and a plan of the room.
//
// It may import tracker and motion. Start with [Table], [Advice] and [Plan].
package roomreport

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Table returns a line for each sheet, and a line that says in which frame they are.
func Table(room tracker.Room) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tx (m)\ty (m)\tz (m)\tviews\tuncertainty\t")
	for i, sheet := range room.Sheets {
		p, sigma := sheet.Position, uncertainty(sheet)
		if i == room.Origin {
			sigma = "origin"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\t%s\n", name(sheet), metres(p.X), metres(p.Y), metres(p.Z), sheet.Views, sigma, prefixed("  ", remark(sheet)))
	}
	for _, group := range room.Apart {
		for _, sheet := range group.Sheets {
			fmt.Fprintf(table, "%s\t\t\t\t%d\t\t  not joined to the rest: left out\n", name(sheet), sheet.Views)
		}
	}
	_ = table.Flush() // a Builder does not fail
	origin := room.Sheets[room.Origin]
	if origin.Number == 1 {
		return out.String() + "The room is in the frame of sheet 1, the default anchor.\n"
	}
	return out.String() + fmt.Sprintf("Sheet 1 is not among them, so the room is in the frame of %s: +Y points out of its paper, and -Z to its top.\n", name(origin))
}

func metres(x float64) string { return strconv.FormatFloat(math.Round(x*1000)/1000+0, 'f', 3, 64) }

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

// label returns a sheet's number, or a loose marker's id.
func label(sheet tracker.SurveyedSheet) string {
	if sheet.Number == 0 {
		return strconv.Itoa(sheet.IDs[0])
	}
	return strconv.Itoa(sheet.Number)
}

func name(sheet tracker.SurveyedSheet) string {
	if sheet.Number == 0 {
		return "marker " + label(sheet)
	}
	return "sheet " + label(sheet)
}

func uncertainty(sheet tracker.SurveyedSheet) string {
	if sheet.Sigma > 1 {
		return "unknown"
	}
	return fmt.Sprintf("±%.1f mm", 1000*sheet.Sigma)
}

// fault returns a few words for why a sheet is left out, or none.
func fault(sheet tracker.SurveyedSheet) string {
	switch sheet.State {
	case tracker.SheetSeenTooLittle:
		return "seen too little"
	case tracker.SheetMoved:
		return "moved"
	case tracker.SheetHangsTwice:
		return "hangs twice"
	case tracker.SheetDone:
	}
	return ""
}

func remark(sheet tracker.SurveyedSheet) string {
	switch {
	case sheet.State != tracker.SheetDone:
		return fault(sheet) + ": left out"
	case sheet.Scale != 1:
		return fmt.Sprintf("printed at %.0f%%", 100*sheet.Scale)
	}
	return ""
}

// Advice returns a sentence or two for each fault of a room, with its remedy. timed says that the pictures are a
// video's, whose times mean something to the reader.
func Advice(room tracker.Room, timed bool) (advice []string) {
	at := func(time float64) string {
		if !timed {
			return ""
		}
		return fmt.Sprintf(" (at %.1f s)", time)
	}
	for i, sheet := range room.Sheets {
		var text string
		switch sheet.State {
		case tracker.SheetSeenTooLittle:
			text = fmt.Sprintf("was seen too little%s, and is left out: go within an arm's length of it, and look at it from both sides", at(sheet.From))
		case tracker.SheetMoved:
			other := sheet.Elsewhere[len(sheet.Elsewhere)-1]
			text = fmt.Sprintf("moved by %.0f mm and %.0f° between its first view%s and a later one%s, and is left out: tape it down, and survey again",
				1000*other.Position.Dist(sheet.Position), other.Rotation.Angle(sheet.Rotation)*180/math.Pi, at(sheet.From), at(other.Time))
		case tracker.SheetHangsTwice:
			other := sheet.Elsewhere[0]
			text = fmt.Sprintf("hangs twice: it was seen in one place%s and in another%s, %.2f m apart. It is left out: take one copy down, and survey again",
				at(sheet.From), at(other.Time), other.Position.Dist(sheet.Position))
		case tracker.SheetDone:
			text = caveat(sheet)
		}
		if text == "" {
			continue
		}
		if i == room.Origin && len(sheet.Elsewhere) > 0 {
			text += ". The origin is where it was first seen"
		}
		advice = append(advice, name(sheet)+" "+text)
	}
	for _, group := range room.Apart {
		remedy := "take a photo that shows one of each group, or put more markers between them"
		if timed {
			remedy = "walk from one group to the other again, slowly, with furniture or pictures in view"
		}
		advice = append(advice, fmt.Sprintf("nothing joins %s to %s, so the former group is left out: %s", names(group.Sheets), names(room.Sheets), remedy))
	}
	if room.LensCorrected {
		advice = append(advice, "the calibration does not fit these pictures, so the survey has corrected it for itself: calibrate again, at the same focus and zoom")
	}
	if origin := room.Sheets[room.Origin]; origin.Number > 1 {
		advice = append(advice, fmt.Sprintf("a scene will stand on %s as on a table. To have it upright, lay sheet 1 flat, and include it in the survey", name(origin)))
	}
	return advice
}

// caveat returns what is amiss with a sheet that is in the file, if anything is.
func caveat(sheet tracker.SurveyedSheet) string {
	const noticeable = 0.02
	switch {
	case sheet.Scale != 1:
		return fmt.Sprintf("is printed at %.0f%% of the size of the rest. The file has it at that size, which is right if the rest are true: "+
			"check with a ruler, and print at 100%%", 100*sheet.Scale)
	case sheet.Sigma > noticeable:
		return "is placed only to " + uncertainty(sheet) + ", since the way to it is long or bare: end where you began, or put more sheets along the way"
	}
	return ""
}

// names lists some sheets, as "sheets 2, 3 and marker 7".
func names(sheets []tracker.SurveyedSheet) string {
	split := slices.IndexFunc(sheets, func(s tracker.SurveyedSheet) bool { return s.Number == 0 })
	if split > 0 {
		return names(sheets[:split]) + " and " + names(sheets[split:])
	}
	text := name(sheets[0])
	if len(sheets) > 1 {
		text = strings.Replace(text, " ", "s ", 1)
	}
	for _, sheet := range sheets[1:] {
		text += ", " + label(sheet)
	}
	return text
}
