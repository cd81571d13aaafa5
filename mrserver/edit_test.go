package mrserver_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/mrclient"
	"github.com/kiseki-mr/kiseki/mrserver"
)

// isShown waits until the client's script error contains the text, or has cleared if the text is empty.
func (v *visitor) isShown(text string) {
	v.t.Helper()
	until(v.t, "the client was shown the error "+text, func() bool {
		shown := v.Status().ScriptError
		return strings.Contains(shown, text) && (shown == "") == (text == "")
	})
}

func TestEditsAreTakenUpAndBrokenOnesAreNot(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		const script = `scene.store.loads = (scene.store.loads or 0) + 1
			local o = scene.spawn{ name = "WORD " .. require("lib.word"), shape = "text", text = tostring(scene.store.loads) }
			scene.on_update(function(t) o:set_position(t, 0, 0) end)`
		dir := folder(t, "main.lua", strings.Replace(script, "WORD", "first", 1), "lib/word.lua", `return "cat"`)
		main := filepath.Join(dir, "main.lua")
		s := start(t, mrserver.Config{Scenes: []string{dir}})
		v := s.join(t, mrclient.Options{})
		before := v.finds("first cat")

		overwrite(t, filepath.Join(dir, "lib/word.lua"), `return "dog"`)
		v.finds("first dog")

		overwrite(t, main, "local x = 1\nscene.store.loads = 100\nscene.spawn{ shap = 'box' }")
		v.isShown("main.lua:3:")
		s.log.Await(t, "main.lua:3:")
		broken := v.finds("first dog")
		v.finds("first dog", func(o mrclient.Object) bool { return o.Position.X > broken.Position.X+0.2 })

		// Save as many editors do, by renaming a new file over the old one.
		write(t, main+".swap", strings.Replace(script, "WORD", "second", 1))
		must(t, os.Rename(main+".swap", main))
		if after := v.finds("second dog"); after.Text != "3" || after.Position.X <= before.Position.X {
			t.Errorf("the store has %s loads, and scene time went from %v to %v", after.Text, before.Position.X, after.Position.X)
		}
		v.isShown("")
	})
}

func TestAFailingSceneNamesItsLineAndOthersGoOn(t *testing.T) {
	aloneAndInCluster(t, func(t *testing.T, start starter) {
		dir := folder(t,
			"good.lua", `local o = scene.spawn{ name = "o" }; scene.on_update(function(t) o:set_position(t, 0, 0) end)`,
			"early.lua", "\nrequire('missing')",
			"late.lua", "local o = scene.spawn{}\nscene.on_update(function(t)\n if t > 0.2 then o:set_position(0/0, 0, 0) end\nend)")
		s := start(t, mrserver.Config{Scenes: []string{dir}})
		early := s.join(t, mrclient.Options{Scene: "early"})
		early.isShown("early.lua:2:")
		s.join(t, mrclient.Options{Scene: "late"}).isShown("late.lua:3:")
		good := s.join(t, mrclient.Options{Scene: "good"})
		now := good.finds("o").Position.X
		good.finds("o", func(o mrclient.Object) bool { return o.Position.X > now+0.2 })

		write(t, filepath.Join(dir, "missing.lua"), `scene.spawn{ name = "found" }`)
		early.finds("found")
	})
}
