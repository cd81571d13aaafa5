package script

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// persistence is a scene's persistent objects.
type persistence struct {
	keepers []*keeper
	// unclaimed holds the records that were there at loading and have no object.
	unclaimed map[string]objectRecord
	// orphans holds, by the name of a parent that has yet to be spawned, its saved children.
	orphans map[string][]*node
}

// restoreObjects brings back those that the top level will not spawn again.
func (s *Scene) restoreObjects() error {
	s.unclaimed, s.orphans = map[string]objectRecord{}, map[string][]*node{}
	for _, name := range s.ledger.under(objectPrefix) {
		var record objectRecord
		if err := json.Unmarshal(s.ledger.records[objectPrefix+name], &record); err != nil {
			return s.damaged(objectPrefix+name, err)
		}
		s.unclaimed[name] = record
		if !record.Restore {
			continue
		}
		// One that cannot be restored, as when its asset is missing, keeps its record for another time.
		s.try(s.nativeAt(lua51.ParsePlace(record.Place), fmt.Sprintf("restoring %q", name), func(c call) {
			n := s.newNode(arg{c, "shape", lua.LString(record.Shape)}.shape(), name)
			values := fieldValues{}
			maps.Copy(values, record.Spawned)
			maps.Copy(values, record.Changed)
			c.applySaved(n, values)
			s.keep(n, record).restored = true
			s.enter(n)
			delete(s.unclaimed, name)
		}))
	}
	return nil
}

func (s *Scene) keep(n *node, record objectRecord) *keeper {
	if n.keeper == nil {
		n.keeper = &keeper{node: n}
		s.keepers = append(s.keepers, n.keeper)
	}
	n.keeper.objectRecord, n.keeper.stale, n.keeper.restored = record, true, false
	return n.keeper
}

// spawnPersistent enters an object with the changes that were saved under its name, and returns
// it. Where the script now spawns a field with another value than it did, the edit wins.
func (c call) spawnPersistent(n *node) *node {
	s, name := c.s, n.out.Name
	spawned, err := s.snapshot(n)
	if err != nil {
		c.fail("%v", err)
	}
	old, kept, edited := s.unclaimed[name], fieldValues{}, fieldValues{}
	delete(s.unclaimed, name)
	restored := s.byName[name]
	if restored != nil {
		old = restored.keeper.objectRecord
	}
	for field, value := range spawned {
		if !bytes.Equal(value, old.Spawned[field]) {
			edited[field] = value
		} else if changed, ok := old.Changed[field]; ok && old.Shape == n.look.Shape {
			kept[field] = changed
		}
	}
	if restored != nil && restored.shape == n.shape {
		n = restored
		c.applySaved(n, edited)
	} else {
		if restored != nil {
			s.remove(restored)
		}
		for _, f := range n.shape.fields { // one by one, since a value may no longer fit the script's others
			if value, ok := kept[f.name]; ok {
				s.try(s.nativeAt(c.place(), fmt.Sprintf("restoring %q", name), func(c call) { c.applySaved(n, fieldValues{f.name: value}) }))
			}
		}
		s.enter(n)
	}
	s.keep(n, objectRecord{Shape: n.look.Shape, Place: c.place().String(), Restore: !s.loading, Spawned: spawned})
	return n
}

func (c call) applySaved(n *node, values fieldValues) {
	for _, f := range n.shape.fields {
		data, ok := values[f.name]
		if !ok || f.set == nil {
			continue
		}
		value, err := c.s.decode(data, true)
		if err != nil {
			c.fail("the saved %s is damaged: %v", f.name, err)
		}
		if f != parentField {
			n.assign(f, arg{c, f.name, value})
			continue
		}
		name, local, scale := lua.LVAsString(value), n.local, n.scale
		n.assign(f, arg{c, f.name, c.s.byName[name].lua()})
		n.local, n.scale = local, scale
		if name != "" && n.parent == nil {
			n.lostParent, c.s.orphans[name] = name, append(c.s.orphans[name], n)
		}
	}
}

// adoptOrphans gives a new object the children that were saved as its own.
func (s *Scene) adoptOrphans(parent *node) {
	for _, n := range s.orphans[parent.out.Name] {
		if s.exists(n) && n.lostParent == parent.out.Name && n.fitsUnder(parent) == nil {
			local, scale := n.local, n.scale
			s.reparent(n, parent)
			n.local, n.scale, n.lostParent, n.restyled, n.jumped = local, scale, "", true, true
		}
	}
	delete(s.orphans, parent.out.Name)
}
