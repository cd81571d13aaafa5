package main

import (
	"fmt"
	"image"
	"strconv"
	"strings"
)

// dimensions is a flag value of two positive integers, such as 1280x720 or 9x6.
type dimensions struct{ image.Point }

func (d *dimensions) UnmarshalText(text []byte) error {
	across, down, _ := strings.Cut(strings.ToLower(string(text)), "x")
	x, _ := strconv.Atoi(across)
	y, _ := strconv.Atoi(down)
	if min(x, y) < 1 || max(x, y) > 1<<15 {
		return fmt.Errorf("%q is not two numbers joined by an x", text)
	}
	d.Point = image.Pt(x, y)
	return nil
}
