package script

import (
	"maps"
	"slices"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// store is scene.store. It checks and saves a value when it is assigned. A stored table stays an ordinary
// table, which the script can change unnoticed. So every table that the script has read or assigned is
// encoded again at each flush, and compared with its record.
type store struct {
	values *lua.LTable
	// watched holds the keys of those tables, each with the line that last used it, for errors.
	watched map[string]lua51.Place
	// compared is the VM's count of instructions at the last comparison. If no Lua has run since, no table
	// has changed.
	compared uint
}

func (s *Scene) loadValues() error {
	for _, name := range s.storage.namesWithPrefix(valuePrefix) {
		value, err := s.decode(s.storage.records[valuePrefix+name], true)
		if err != nil {
			return s.damaged(valuePrefix+name, err)
		}
		s.store.values.RawSetString(name, value)
	}
	return nil
}

// openStore returns the value of scene.store. That is a userdata, so pairs and next are taught to traverse
// it.
func openStore(s *Scene) lua.LValue {
	s.store = store{values: s.lua.NewTable(), watched: map[string]lua51.Place{}}
	meta := s.lua.NewTable()
	proxy := &lua.LUserData{Value: &s.store, Metatable: meta}
	meta.RawSetString("__metatable", lua.LString("the store"))
	meta.RawSetString("__index", s.native("scene.store", func(c call) int {
		name := c.arg(2, "a key").label()
		return c.result(s.store.watch(c, name))
	}))
	meta.RawSetString("__newindex", s.native("scene.store", assignStored))
	for _, name := range []string{"pairs", "next"} {
		s.vm.Override(name, func(L *lua.LState, standard lua.LGFunction) int {
			c := call{s, L, name}
			if c.L.Get(1) == proxy {
				for key := range lua51.Entries(s.store.values) {
					s.store.watch(c, key.String())
				}
				c.L.Replace(1, s.store.values)
			}
			return standard(c.L)
		})
	}
	return proxy
}

// watch returns the value of a key. If it is a table, the key is added to watched.
func (st *store) watch(c call, name string) lua.LValue {
	value := st.values.RawGetString(name)
	if value.Type() == lua.LTTable {
		st.watched[name] = c.place()
	}
	return value
}

func assignStored(c call) int {
	s, name, value := c.s, c.arg(2, "a key").label(), c.L.Get(3)
	if _, isStore := payload[*store](value); isStore {
		c.fail("the store cannot contain itself")
	}
	if err := s.saveValue(name, value, name); err != nil {
		c.fail("%v", err)
	}
	s.store.values.RawSetString(name, value)
	delete(s.store.watched, name)
	s.noteSave(valuePrefix+name, lua51.Place{}, nil)
	s.store.watch(c, name)
	return 0
}

// saveValue encodes a value into its record, or deletes the record for nil. Errors refer to the value as
// what.
func (s *Scene) saveValue(name string, value lua.LValue, what string) error {
	if value == lua.LNil {
		return s.storage.put(valuePrefix+name, nil)
	}
	data, err := s.storage.encoder.encode(value, what)
	if err != nil {
		return err
	}
	return s.storage.put(valuePrefix+name, data)
}

func (s *Scene) saveTables() {
	st := &s.store
	if st.compared == s.vm.Instructions() {
		return
	}
	st.compared = s.vm.Instructions()
	for _, name := range slices.Sorted(maps.Keys(st.watched)) {
		s.noteSave(valuePrefix+name, st.watched[name], s.saveValue(name, st.values.RawGetString(name), "scene.store."+name))
	}
}
