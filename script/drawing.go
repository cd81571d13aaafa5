package script

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"path"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/content/svg"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// drawing is the state of an object of the shape "drawing". Clients get it in packed form, as Look.Data.
type drawing struct {
	// Either asset or keyframes is set, whichever the drawing was last made from.
	asset     string
	keyframes *lua.LTable
	// page is the size that the script gave, or zero.
	page vector.Point
	packedDrawing
}

// packedDrawing is a drawing in the .kvec format, with its length in seconds.
type packedDrawing struct {
	data     string
	duration float64
}

func drawingOf(n *node) *drawing {
	if n.state == nil {
		n.state = &drawing{}
	}
	return n.state.(*drawing)
}

func init() {
	defineShape(shape{
		look: content.Look{Shape: content.Drawing},
		fields: []*field{
			{name: "page", get: getPage, set: setPage},
			{name: "asset", get: getDrawingAsset, set: setDrawingAsset},
			{name: "keyframes", get: getKeyframes, set: setKeyframes},
			sizeField, colorField, opacityField,
		},
		required: []string{"asset or keyframes"},
		duration: func(n *node) float64 { return drawingOf(n).duration },
	})
}

func getPage(s *Scene, n *node) lua.LValue {
	if page := drawingOf(n).page; page != (vector.Point{}) {
		return list(s, page[:], func(side float64) lua.LValue { return lua.LNumber(side) })
	}
	return lua.LNil
}

func setPage(n *node, a arg) {
	d, page := drawingOf(n), a.point()
	if min(page[0], page[1]) <= 0 {
		a.fail("page must be {width, height}, with both above zero")
	}
	if d.keyframes != nil {
		d.packedDrawing = a.packDrawing(arg{a.call, "keyframes", d.keyframes}.drawing(page))
		n.look.Data = d.data
	}
	d.page = page
}

func getKeyframes(_ *Scene, n *node) lua.LValue {
	if keyframes := drawingOf(n).keyframes; keyframes != nil {
		return keyframes
	}
	return lua.LNil
}

func setKeyframes(n *node, a arg) {
	n.showDrawing(a, drawing{keyframes: a.table(), packedDrawing: a.packDrawing(a.drawing(drawingOf(n).page))})
}

func getDrawingAsset(_ *Scene, n *node) lua.LValue {
	if asset := drawingOf(n).asset; asset != "" {
		return lua.LString(asset)
	}
	return lua.LNil
}

func setDrawingAsset(n *node, a arg) {
	key := assetKey{a.path(), (*packedDrawing)(nil)}
	packed, known := a.s.assets[key].(packedDrawing)
	if !known {
		packed = a.readDrawing(key.name)
		a.s.assets[key] = packed
	}
	n.showDrawing(a, drawing{asset: key.name, packedDrawing: packed})
}

// showDrawing replaces the drawing that an object shows. If the new one differs, playback stops.
func (n *node) showDrawing(a arg, d drawing) {
	old := drawingOf(n)
	if old.data != "" && !a.s.exists(n) {
		a.fail("give asset or keyframes, not both")
	}
	if old.data != d.data {
		n.stopPlayback()
	}
	d.page = old.page
	*old, n.look.Data = d, d.data
}

// readDrawing reads a packed file, an SVG file or a folder of them.
func (a arg) readDrawing(name string) packedDrawing {
	names := []string{name}
	if info, err := fs.Stat(a.s.source.FS, name); err == nil && info.IsDir() {
		entries, err := fs.ReadDir(a.s.source.FS, name)
		if err != nil {
			a.fail("%v", a.s.fileError(name, err))
		}
		names = svg.Names(entries)
		if len(names) == 0 {
			a.fail("%s holds no SVG files", a.s.path(name))
		}
		for i := range names {
			names[i] = path.Join(name, names[i])
		}
	} else if !svg.IsName(name) {
		return a.readPacked()
	}
	var pages []*svg.Page
	for _, name := range names {
		pages = append(pages, arg{a.call, a.what, lua.LString(name)}.svgPage())
	}
	d, notes, err := svg.Sequence(pages, 1, vector.Ease{})
	if err != nil {
		a.fail("%v", err)
	}
	a.s.warnOnce(notes)
	return a.packDrawing(d)
}

func (a arg) readPacked() packedDrawing {
	_, packed := loadAsset(a, func(_ string, data []byte) (*packedDrawing, error) {
		if !bytes.HasPrefix(data, []byte("KVEC")) {
			return nil, errors.New("not a drawing: give a .kvec file, an .svg file or a folder of SVG files")
		}
		a.limitDrawing(data)
		d, err := vector.Decode(data)
		if err != nil {
			return nil, err
		}
		return &packedDrawing{string(data), d.Keyframes[len(d.Keyframes)-1].Time}, nil
	})
	return *packed
}

func (a arg) svgPage() *svg.Page {
	_, page := loadAsset(a, func(name string, data []byte) (*svg.Page, error) {
		page, err := svg.Read(a.s.path(name), data)
		if err != nil {
			a.fail("%v", err) // this error already has the file and the line
		}
		return page, nil
	})
	return page
}

// warnOnce prints the notes on what an SVG file has that a drawing cannot show. It prints each note once,
// however many objects use the file, and remembers them in the cache of assets.
func (s *Scene) warnOnce(notes []string) {
	for _, note := range notes {
		if key := (assetKey{note, (*string)(nil)}); s.assets[key] == nil {
			s.assets[key] = true
			s.options.Print(lua51.Printable("warning: "+note, maxText))
		}
	}
}

func (c call) packDrawing(d *vector.Drawing) packedDrawing {
	data, err := vector.Encode(d, 0)
	if err != nil {
		c.fail("%v", err)
	}
	c.limitDrawing(data)
	// Round the duration as the packed format does, so that the scene loops with the same period as its
	// clients.
	return packedDrawing{string(data), math.Round(d.Keyframes[len(d.Keyframes)-1].Time*1e4) / 1e4}
}

func (c call) limitDrawing(data []byte) {
	if len(data) > svg.MaxPacked {
		c.fail("the packed drawing has %d bytes, and the limit is %d: simplify its paths, or use mrrecord pack with a --tolerance",
			len(data), svg.MaxPacked)
	}
}
