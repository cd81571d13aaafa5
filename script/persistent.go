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
	// Place is the line that spawned it.
	Place string `json:"place"`
	// Restore is set where that was not at the top level, which spawns its own objects again.
	Restore bool `json:"restore,omitempty"`
	// Spawned holds the fields as spawn left them, and Changed those that have differed since.
	Spawned fieldValues `json:"spawned"`
	Changed fieldValues `json:"changed,omitempty"`
}

// fieldValues holds an object's fields as JSON, with its parent as a name.
type fieldValues map[string]json.RawMessage

// keeper follows one persistent object.
type keeper struct {
	objectRecord
	node *node
	// saved and data are the object as of its latest record, unless stale is set.
	saved savedState
	data  []byte
	stale bool
	// restored is set for an object that came from the store, until a spawn claims it.
	restored bool
}

// savedState is what can change without a field being assigned.
type savedState struct {
	local   motion.Pose
	scale   motion.Vec3
	look    content.Look
	playing bool
}

// snapshot returns the fields of an object that are saved.
func (s *Scene) snapshot(n *node) (fieldValues, error) {
	values := fieldValues{}
	for _, f := range n.shape.fields {
		if f.set == nil || f.fleeting {
			continue
		}
		value := f.get(s, n)
		if other, ok := payload[*node](value); ok {
			value = lua.LString(other.out.Name)
		} else if f == parentField && n.lostParent != "" {
			value = lua.LString(n.lostParent)
		}
		data, err := s.ledger.encoder.encode(value, n.out.Name+"."+f.name)
		if err != nil {
			return nil, err
		}
		values[f.name] = bytes.Clone(data)
	}
	return values, nil
}

func (s *Scene) saveObjects() {
	s.keepers = slices.DeleteFunc(s.keepers, func(k *keeper) bool {
		n := k.node
		if heir := s.byName[n.out.Name]; n.removed && (heir == nil || heir.keeper == nil) {
			s.complain(objectPrefix+n.out.Name, lua51.ParsePlace(k.Place), s.ledger.put(objectPrefix+n.out.Name, nil))
		}
		return n.removed
	})
	for _, k := range s.keepers {
		if k.changed(s) {
			err := k.save(s)
			k.stale = err != nil
			s.complain(objectPrefix+k.node.out.Name, lua51.ParsePlace(k.Place), err)
		}
	}
}

func (k *keeper) changed(s *Scene) bool {
	n := k.node
	now := savedState{n.local, n.scale, n.look, n.playhead.playing()}
	changed := k.stale || now != k.saved
	k.saved = now
	if n.data != nil {
		if data, err := s.ledger.encoder.encode(n.data, ""); err != nil || !bytes.Equal(data, k.data) {
			changed, k.data = true, bytes.Clone(data)
		}
	}
	return changed
}

func (k *keeper) save(s *Scene) (err error) {
	n := k.node
	if n.parent != nil && n.parent.isAvatar {
		// An avatar does not outlive the scene, so what it carries is saved where it is in the world.
		loose := *n
		loose.local, loose.scale = n.world()
		loose.parent, n = nil, &loose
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
	return s.ledger.put(objectPrefix+n.out.Name, bytes.TrimSpace(out.Bytes()))
}
