package main

import (
	"encoding/json"
	"io"

	"github.com/kiseki-mr/kiseki/mrclient"
)

// frameJSON is one line of the output of watch --json.
type frameJSON struct {
	T        float64       `json:"t"`
	Objects  []objectJSON  `json:"objects"`
	Clients  []objectJSON  `json:"clients"`
	Messages []messageJSON `json:"messages,omitempty"`
	Late     bool          `json:"late,omitempty"`
}

type objectJSON struct {
	Name     string     `json:"name"`
	Position [3]float64 `json:"position"`
	Rotation [4]float64 `json:"rotation"`
	// These fields are left out if they have their default values.
	Scale  []float64 `json:"scale,omitempty"`
	Text   string    `json:"text,omitempty"`
	Hidden bool      `json:"hidden,omitempty"`
}

type messageJSON struct {
	Name string          `json:"name"`
	Data json.RawMessage `json:"data,omitempty"`
}

func writeJSON(w io.Writer, frame mrclient.Frame) error {
	line := frameJSON{T: frame.Time, Objects: objectsJSON(frame.Objects), Clients: objectsJSON(frame.Clients), Late: frame.Late}
	for _, message := range frame.Messages {
		line.Messages = append(line.Messages, messageJSON{message.Name, message.Data})
	}
	return json.NewEncoder(w).Encode(line)
}

func objectsJSON(objects []mrclient.Object) []objectJSON {
	list := make([]objectJSON, len(objects))
	for i, o := range objects {
		p, q, s := o.Position, o.Rotation, o.Scale
		list[i] = objectJSON{Name: o.Name, Position: [3]float64{p.X, p.Y, p.Z}, Rotation: [4]float64{q.X, q.Y, q.Z, q.W}, Hidden: o.Hidden}
		if s.X != 1 || s.Y != 1 || s.Z != 1 {
			list[i].Scale = []float64{s.X, s.Y, s.Z}
		}
		if o.Client == "" {
			list[i].Text = o.Text
		}
	}
	return list
}
