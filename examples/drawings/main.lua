-- Two vector drawings: one written in Lua, one drawn as SVG files.
-- Tap the first to pause it, and the second to reverse it.
local seaside = scene.spawn{
  name = "seaside", shape = "drawing", size = 1.6, position = {-0.35, 1.2, 0},
  page = {320, 180}, keyframes = require("seaside"),
}
seaside:play{ loop = true }
seaside:on_tap(function() seaside.playing = not seaside.playing end)

-- Each file in the folder is a keyframe. Open one in Inkscape, move a leaf, and save.
local sprout = scene.spawn{ name = "sprout", shape = "drawing", size = 0.9, position = {0.9, 1.2, 0}, asset = "sprout" }
sprout:play{ loop = true }
sprout:on_tap(function() sprout:reverse() end)
