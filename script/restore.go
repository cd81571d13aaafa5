package script

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// persistence is the state of a scene's persistent objects.
type persistence struct {
	savers []*saver
	// unclaimed holds, by name, the records that were loaded from the store and have no object yet.
	unclaimed map[string]objectRecord
	// orphans holds the restored objects whose parent has not been spawned yet, by that parent's name.
	orphans map[string][]*node
}

// restoreObjects reads the saved objects, and recreates those that the top level will not spawn again.
func (s *Scene) restoreObjects() error {
	s.unclaimed, s.orphans = map[string]objectRecord{}, map[string][]*node{}
	for _, name := range s.storage.namesWithPrefix(objectPrefix) {
		var record objectRecord
		if err := json.Unmarshal(s.storage.records[objectPrefix+name], &record); err != nil {
			return s.damaged(objectPrefix+name, err)
		}
		s.unclaimed[name] = record
		if !record.Restore {
			continue
		}
		// If an object cannot be restored, for example because its asset is missing, its record is kept for
		// a later load.
		s.try(s.nativeAt(lua51.ParsePlace(record.Place), fmt.Sprintf("restoring %q", name), func(c call) {
			n := s.newNode(arg{c, "shape", lua.LString(record.Shape)}.shape(), name)
			values := fieldValues{}
			maps.Copy(values, record.Spawned)
			maps.Copy(values, record.Changed)
			c.applySaved(n, values)
			s.makePersistent(n, record).restored = true
			s.register(n)
			delete(s.unclaimed, name)
		}))
	}
	return nil
}

// makePersistent gives an object a saver with this record, and has it saved at the next flush.
func (s *Scene) makePersistent(n *node, record objectRecord) *saver {
	if n.saver == nil {
		n.saver = &saver{node: n}
		s.savers = append(s.savers, n.saver)
	}
	n.saver.objectRecord, n.saver.stale, n.saver.restored = record, true, false
	return n.saver
}

// spawnPersistent adds an object to the scene with the changes that were saved under its name. If an object
// of that name and shape has already been restored, it updates and returns that one instead. If the script
// now spawns a field with a different value than before, the script's value wins.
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
		old = restored.saver.objectRecord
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
		for _, f := range n.shape.fields { // one at a time, so that a saved value that is no longer valid fails alone
			if value, ok := kept[f.name]; ok {
				s.try(s.nativeAt(c.place(), fmt.Sprintf("restoring %q", name), func(c call) { c.applySaved(n, fieldValues{f.name: value}) }))
			}
		}
		s.register(n)
	}
	s.makePersistent(n, objectRecord{Shape: n.look.Shape, Place: c.place().String(), Restore: !s.loading, Spawned: spawned})
	return n
}

// applySaved sets fields from their saved JSON. Setting the parent keeps the local pose, and a parent that
// does not exist yet is noted in orphans.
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
			n.missingParent, c.s.orphans[name] = name, append(c.s.orphans[name], n)
		}
	}
}

// adoptOrphans makes a new object the parent of the restored objects that were waiting for its name.
func (s *Scene) adoptOrphans(parent *node) {
	for _, n := range s.orphans[parent.out.Name] {
		if s.exists(n) && n.missingParent == parent.out.Name && n.fitsUnder(parent) == nil {
			local, scale := n.local, n.scale
			s.reparent(n, parent)
			n.local, n.scale, n.missingParent, n.lookChanged, n.jumped = local, scale, "", true, true
		}
	}
	delete(s.orphans, parent.out.Name)
}
