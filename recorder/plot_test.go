package recorder_test

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/recorder"
)

func TestPlotShowsEveryKeyAndDroppedPoint(t *testing.T) {
	take := ball(1, 0.9).record(241, 60, mm, 1)
	take.Name = "<b>&\x01"
	addOutliers(take, 1, 30, 100)
	r := mustFit(t, take, recorder.Settings{})
	var picture struct {
		Texts []string `xml:"text"`
		Paths []struct {
			Class string `xml:"class,attr"`
			Data  string `xml:"d,attr"`
		} `xml:"path"`
	}
	if err := xml.Unmarshal(r.Plot(), &picture); err != nil {
		t.Fatal(err)
	}
	marks := map[string]int{}
	for _, p := range picture.Paths {
		marks[p.Class] = max(marks[p.Class], strings.Count(p.Data, "M")+strings.Count(p.Data, "L"))
	}
	if marks["keys"] != len(r.Clip.Keys) || marks["dropped"] != 2 || min(marks["input"], marks["cleaned"], marks["clip"]) < 100 {
		t.Errorf("marks: %v", marks)
	}
	if !strings.HasPrefix(picture.Texts[0], "<b>& : 241 samples") {
		t.Errorf("title: %q", picture.Texts[0])
	}
}
