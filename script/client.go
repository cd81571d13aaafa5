package script

import (
	"cmp"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kiseki-mr/kiseki/content"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// client is someone who has joined the scene.
type client struct {
	id, name string
	color    uint32
	left     bool
	value    *lua.LUserData
	data     *lua.LTable
	// avatar and smoother are nil until the client reports a pose.
	avatar   *node
	smoother *smoother
}

// people holds the clients in a scene, and the handlers, holds and zones that react to them.
type people struct {
	// clients is in order of joining.
	clients       []*client
	clientsByID   map[string]*client
	clientsByName map[string]*client
	// lastSuffix holds, for each name that was asked for twice, how many numbered forms are known to be
	// taken. It saves uniqueName from trying them all again.
	lastSuffix map[string]int

	joins, leaves, avatarsAdded handlers
	// touches are the scene's own handlers, which get the taps and grabs of every object.
	touches touchHandlers
	holds   []*hold
	zones   taskList[*zone]
}

func newPeople() people {
	return people{clientsByID: map[string]*client{}, clientsByName: map[string]*client{}, lastSuffix: map[string]int{}}
}

// palette holds the colours that clients are given.
var palette = [...]uint32{0xff6b6b, 0xffa94d, 0xffd43b, 0x8ce99a, 0x38d9a9, 0x66d9e8, 0x4dabf7, 0x9775fa, 0xe599f7, 0xf783ac}

var clientClass = class[*client]{
	name: "a client",
	fields: map[string]func(*Scene, *client) lua.LValue{
		"id":      func(_ *Scene, c *client) lua.LValue { return lua.LString(c.id) },
		"name":    func(_ *Scene, c *client) lua.LValue { return lua.LString(c.name) },
		"color":   func(_ *Scene, c *client) lua.LValue { return colorValue(c.color) },
		"present": func(_ *Scene, c *client) lua.LValue { return lua.LBool(!c.left) },
		"data":    func(s *Scene, c *client) lua.LValue { return s.dataTable(&c.data) },
		"avatar":  func(_ *Scene, c *client) lua.LValue { return c.avatar.lua() },
		"position": func(s *Scene, c *client) lua.LValue {
			if c.smoother == nil {
				return lua.LNil
			}
			return s.vector(c.smoother.pose.Position)
		},
		"rotation": func(s *Scene, c *client) lua.LValue {
			if c.smoother == nil {
				return lua.LNil
			}
			return s.quat(c.smoother.pose.Rotation)
		},
	},
	methods: map[string]method[*client]{
		"send": {2, func(c call, to *client) int { return c.send([]string{to.id}, 2) }},
	},
	operators: map[string]func(call) int{"__tostring": func(c call) int {
		self, _ := payload[*client](c.L.Get(1))
		return c.result(lua.LString("client " + self.name))
	}},
}

func init() {
	defineShape(shape{
		look:   content.Look{Shape: content.Avatar, Size: ones.Scale(0.2)},
		fields: append([]*field{textField}, surfaceFields...),
	})
}

func (c *client) lua() lua.LValue { return c.value }

// freeColor picks a colour that no present client has, if one is left. The search starts at a hash of the
// id, so a client that returns usually gets its old colour.
func (s *Scene) freeColor(id string) uint32 {
	first := int(crc32.ChecksumIEEE([]byte(id)) % uint32(len(palette)))
	for i := 0; i < len(palette) && len(s.clientsByID) < len(palette); i++ {
		color := palette[(first+i)%len(palette)]
		if !slices.ContainsFunc(s.clients, func(c *client) bool { return !c.left && c.color == color }) {
			return color
		}
	}
	return palette[first]
}

func (s *Scene) join(id, name string) {
	c := &client{id: id, name: s.uniqueName(name), color: s.freeColor(id)}
	c.value = clientClass.wrap(s, c)
	s.clients, s.clientsByID[id], s.clientsByName[c.name] = append(s.clients, c), c, c
	s.notify(&s.joins, c.value)
}

// uniqueName cleans up the name that a client asked for, and adds a number if that name is taken.
func (p *people) uniqueName(wanted string) string {
	wanted = strings.Join(strings.FieldsFunc(wanted, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	wanted = cmp.Or(lua51.Printable(wanted, maxClientName), "guest")
	name := wanted
	for p.clientsByName[name] != nil {
		p.lastSuffix[wanted]++
		name = wanted + " " + strconv.Itoa(p.lastSuffix[wanted]+1)
	}
	return name
}

// leave removes a client, ends its holds and takes it out of all zones. The avatar is removed last, so that
// on_leave handlers can still rescue objects that are attached to it.
func (s *Scene) leave(c *client) {
	c.left = true
	s.clients = slices.DeleteFunc(s.clients, func(other *client) bool { return other == c })
	delete(s.clientsByID, c.id)
	delete(s.clientsByName, c.name)
	clear(s.lastSuffix)
	for _, h := range s.holds {
		if h.client == c {
			s.releaseAtDragPose(h)
		}
	}
	for z := range s.zones.all {
		z.cross(s, c, false)
	}
	s.notify(&s.leaves, c.value)
	if c.avatar != nil {
		s.remove(c.avatar)
		c.avatar = nil
	}
}
