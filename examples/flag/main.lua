-- Two flags play one packed cloth simulation. Tap the orange one to pause it, and the blue one to
-- run it the other way. To make the file again, in this folder:
--
--   node simulate.mjs 37 25 120 frames
--   mrrecord pack frames -o flag.kmesh --tolerance 0.5mm

local function raise(name, color, x, z)
  scene.spawn{ shape = "cylinder", size = {0.02, 1.5, 0.02}, color = "#c8ccd4", position = {x, 0.75, z} }
  return scene.spawn{ name = name, shape = "mesh", asset = "flag.kmesh", color = color, position = {x, 0.88, z} }
end

local orange = raise("orange", "#ff8800", -1, 0)
orange:play{ loop = true }
orange:on_tap(function() orange.playing = not orange.playing end)

local blue = raise("blue", "#3d8bff", 0.1, -0.2)
blue:play{ loop = true, from = 1.5, speed = 0.25 } -- the viewer blends between frames, so slow motion is smooth
blue:on_tap(function() blue:reverse() end)
