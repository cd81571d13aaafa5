package script

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// objectRecord is the stored form of a persistent object.
type objectRecord struct {
	Shape content.Shape `json:"shape"`
	// Place is the file and line that spawned it, for errors.
	Place string `json:"place"`
	// Restore is set if the object was spawned after loading, so the scene must bring it back. The top
	// level spawns its own objects again at each load.
	Restore bool `json:"restore,omitempty"`
	// Spawned holds all the fields as spawn left them. Changed holds the ones that now differ from that.
	Spawned fieldValues `json:"spawned"`
	Changed fieldValues `json:"changed,omitempty"`
}

// fieldValues holds an object's fields as JSON, with its parent as a name.
type fieldValues map[string]json.RawMessage

// saver watches one persistent object, and saves it when it changes.
type saver struct {
	objectRecord
	node *node
	// saved and data are the object's state and data table at the last check. stale forces the next save: a
	// field has been assigned, or the last save failed.
	saved savedState
	data  []byte
	stale bool
	// restored is set for an object that came from the store, until a spawn claims it.
	restored bool
}

// savedState is the part of an object that can change without a field being assigned, as by a tween or a
// drag.
type savedState struct {
	local   motion.Pose
	scale   motion.Vec3
	look    content.Look
	playing bool
}

// snapshot returns the current values of the fields that are saved, which are those that can be set.
func (s *Scene) snapshot(n *node) (fieldValues, error) {
	values := fieldValues{}
	for _, f := range n.shape.fields {
		if f.set == nil {
			continue
		}
		value := f.get(s, n)
		if other, ok := payload[*node](value); ok {
			value = lua.LString(other.out.Name)
		} else if f == parentField && n.missingParent != "" {
			value = lua.LString(n.missingParent)
		}
		data, err := s.storage.encoder.encode(value, n.out.Name+"."+f.name)
		if err != nil {
			return nil, err
		}
		values[f.name] = bytes.Clone(data)
	}
	return values, nil
}

// saveObjects updates the records of the persistent objects that have changed. It deletes the record of a
// removed object, unless another persistent object has taken its name.
func (s *Scene) saveObjects() {
	s.savers = slices.DeleteFunc(s.savers, func(k *saver) bool {
		n := k.node
		if successor := s.byName[n.out.Name]; n.removed && (successor == nil || successor.saver == nil) {
			s.noteSave(objectPrefix+n.out.Name, lua51.ParsePlace(k.Place), s.storage.put(objectPrefix+n.out.Name, nil))
		}
		return n.removed
	})
	for _, k := range s.savers {
		if k.changed(s) {
			err := k.save(s)
			k.stale = err != nil
			s.noteSave(objectPrefix+k.node.out.Name, lua51.ParsePlace(k.Place), err)
		}
	}
}

func (k *saver) changed(s *Scene) bool {
	n := k.node
	now := savedState{n.local, n.scale, n.look, n.playhead.playing()}
	changed := k.stale || now != k.saved
	k.saved = now
	if n.data != nil {
		if data, err := s.storage.encoder.encode(n.data, ""); err != nil || !bytes.Equal(data, k.data) {
			changed, k.data = true, bytes.Clone(data)
		}
	}
	return changed
}

func (k *saver) save(s *Scene) (err error) {
	n := k.node
	if n.parent != nil && n.parent.isAvatar {
		// Avatars are not saved, so an avatar's child is saved with no parent, at its pose in the world.
		detached := *n
		detached.local, detached.scale = n.world()
		detached.parent, n = nil, &detached
	}
	k.Changed, err = s.snapshot(n)
	if err != nil {
		return err
	}
	maps.DeleteFunc(k.Changed, func(name string, value json.RawMessage) bool { return bytes.Equal(value, k.Spawned[name]) })
	var out bytes.Buffer
	writer := json.NewEncoder(&out)
	writer.SetEscapeHTML(false) // so that the values come back byte for byte
	if err := writer.Encode(k.objectRecord); err != nil {
		return err
	}
	return s.storage.put(objectPrefix+n.out.Name, bytes.TrimSpace(out.Bytes()))
}
