package script

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// session loads a script on a store, lets ann join, and flushes a second later.
func session(t *testing.T, m *memoryStore, script string, more ...string) *rig {
	t.Helper()
	r := startRig(t, folder(script, more...), Options{Store: m})
	r.step(joins("ann"))
	r.steps(60)
	r.flush()
	return r
}

func (r *rig) flush() {
	r.t.Helper()
	if err := r.Flush(); err != nil {
		r.t.Fatal(err)
	}
}

func TestTheStoreGivesBackWhatItWasGiven(t *testing.T) {
	m := &memoryStore{}
	session(t, m, `local s = scene.store
		s.gone, s.third, s.bytes = 1, 1 / 3, "\255\0<"
		s.mixed = { "a", [5] = vec3(1, 2, 3), [true] = quat(), ["$vec3"] = { false } }
		local list = {}
		s.nested = { list = list }
		scene.after(0.5, function() table.insert(list, "late") s.gone = nil end)`)
	session(t, m, `local s = scene.store
		for key in pairs(s) do print(key) end
		print(s.third == 1 / 3, s.bytes == "\255\0<", s.mixed[1], s.mixed[5], s.mixed[true], s.mixed["$vec3"][1], s.nested.list[1])`,
	).printed("bytes", "mixed", "nested", "third", "true true a vec3(1, 2, 3) quat(0, 0, 0, 1) false late")
	if m.commits != 1 {
		t.Errorf("%d commits: reading must write nothing", m.commits)
	}
}

func TestABadValueDeepInTheStoreLosesNothingElse(t *testing.T) {
	m := &memoryStore{}
	r := session(t, m, `scene.store.scores = { ann = 1 }
		scene.on_update(function(t) scene.store.scores.ann = t < 2 and 0/0 or 2 end)
		scene.store.other = true`)
	r.step()
	r.flush()
	r.reported(`main.lua:2: scene.store.scores["ann"] must be a finite number, not NaN`)
	if string(m.records["value/scores"]) != `{"ann":1}` || string(m.records["value/other"]) != "true" {
		t.Errorf("the store holds %s", m.records)
	}
	r.steps(60)
	r.flush()
	if string(m.records["value/scores"]) != `{"ann":2}` {
		t.Errorf("once mended the store holds %s", m.records)
	}
}

func TestAFailedCommitIsTriedAgain(t *testing.T) {
	m := &memoryStore{broken: true}
	r := startRig(t, folder(`scene.store.a = 1`), Options{Store: m})
	if err := r.Flush(); err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Errorf("got %v", err)
	}
	m.broken = false
	r.flush()
	session(t, m, `print(scene.store.a)`).printed("1")
}

func TestTheStoreHasALimit(t *testing.T) {
	m := &memoryStore{records: map[string][]byte{formatKey: []byte("1"), "padding": make([]byte, maxStore-1000)}}
	session(t, m, `local function put(key) scene.store[key] = ("x"):rep(600) end
		put("a") print(pcall(put, "b")) scene.store.a = nil print(pcall(put, "b"))`,
	).printed("false main.lua:1: scene.store: the store has reached its limit of 16 MiB: delete something from it", "true")
}

func TestTheFirstFormatOpensAndALaterOneIsRefused(t *testing.T) {
	text, err := os.ReadFile("testdata/store-1.json")
	if err != nil {
		t.Fatal(err)
	}
	var records map[string]json.RawMessage
	if err := json.Unmarshal(text, &records); err != nil {
		t.Fatal(err)
	}
	m := &memoryStore{records: map[string][]byte{}}
	for key, value := range records {
		m.records[key] = value
	}
	r := session(t, m, `print(scene.store.best.at, scene.store.best[7], scene.find("pin").color)`)
	r.printed("vec3(1, 2, 3) ann #ff0000")
	r.at("pin", 0, 2, 0)
	for _, c := range [][3]string{{"value/best", "{", "is damaged"}, {formatKey, "2", "use a newer Kiseki"}} {
		m.records[c[0]] = []byte(c[1])
		if _, err := loadRig(t, folder(``), Options{Store: m}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestAPersistentObjectKeepsChangesButFollowsEdits(t *testing.T) {
	m := &memoryStore{}
	session(t, m, `local box = scene.spawn{ name = "box", shape = "box", color = "red", size = 1, persistent = true }
		box:tween({ position = { 1, 2, 3 }, color = "blue", opacity = 0.5 }, 0.5)
		scene.on_join(function(c) box.data.by = "<" .. c.name .. ">" box.audience = c end)`)
	failed := `scene.spawn{ name = "box", shape = "sphere", persistent = true } error("a broken edit")`
	if _, err := loadRig(t, folder(failed), Options{Store: m}); err == nil {
		t.Fatal("it loaded")
	}
	if r := session(t, m, `-- the spawn is commented out`); r.find("box") != nil {
		t.Error("an object that the script no longer spawns is back")
	}
	const edited = `local box = scene.spawn{ name = "box", shape = "box", color = "lime", size = 2, persistent = true }
		print(box.position, box.color, box.opacity, box.size.x, box.data.by, box.audience[1])`
	for range 2 {
		session(t, m, edited).printed("vec3(1, 2, 3) #00ff00 0.5 2 <ann> id-ann")
	}
	if m.commits != 2 {
		t.Errorf("%d commits, want one for the changes and one for the edit", m.commits)
	}
}

func TestObjectsSpawnedLaterComeBackByThemselves(t *testing.T) {
	const board = `local board = scene.spawn{ name = "board", position = { 0, 1, 0 } } `
	m := &memoryStore{}
	session(t, m, board+`scene.on_join(function(c)
		local pin = scene.spawn{ name = "pin", parent = board, position = { 1, 0, 0 }, persistent = true }
		scene.spawn{ name = "flag", parent = pin, position = { 0, 0, 1 }, persistent = true }
		scene.spawn{ name = "radio", shape = "sound", asset = "a.wav", loop = true, persistent = true }:play()
		pin.data.visits = 1
	end)`, "a.wav", halfSecond)
	r := session(t, m, `print(scene.find("flag").parent.name) `+board+`scene.on_join(function()
		print(scene.spawn{ name = "pin", parent = board, position = { 2, 0, 0 }, persistent = true }.data.visits)
	end)`)
	r.printed("pin", "1")
	r.at("flag", 2, 1, 1)
	r.reported(`main.lua:4: restoring "radio": a.wav: file does not exist`)
	session(t, m, board+`print(scene.find("radio").playing) scene.find("pin"):remove()`, "a.wav", halfSecond).printed("true")
	session(t, m, `print(#scene.objects())`, "a.wav", halfSecond).printed("1")
}

func TestAMissingParentIsRememberedAndARemovedObjectIsNot(t *testing.T) {
	const board = `local board = scene.spawn{ name = "board", position = { 0, 1, 0 } } `
	m := &memoryStore{}
	session(t, m, board+`scene.on_join(function() scene.spawn{ name = "pin", parent = board, persistent = true }:set_position(1, 0, 0) end)`)
	session(t, m, ``).at("pin", 1, 0, 0)
	session(t, m, board).at("pin", 1, 1, 0)
	session(t, m, board+`scene.find("pin"):remove() scene.spawn{ name = "pin", parent = board, persistent = true }`).at("pin", 0, 1, 0)
}
