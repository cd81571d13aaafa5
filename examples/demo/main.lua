-- Recorded motion beside scripted motion. The server sends both as a few keys on Bézier curves.

-- Recorded: `mrrecord fit swoop.csv -o swoop.lua --loop` made this clip from a synthetic take.
local swoop = require("swoop")

for i, color in ipairs{ "white", "#ffd9a8", "#bfe3ff" } do
  local bird = scene.spawn{ name = "bird" .. i, shape = "model", asset = "bird.gltf", size = 0.38, color = color }
  bird:play(swoop, { loop = true, place = "recorded", face = true, from = swoop.duration * (i - 1) / 3 })
  bird:play("Flap", { loop = true, speed = 0.8 + 0.1 * i })
end

-- Draw the clip's path as a thread, with a gold bead at each key.
local path = scene.spawn{ name = "path", position = swoop.origin }
local function point(t)
  local x, y, z = swoop.sample(t)
  return vec3(x, y, z)
end
for i = 1, 120 do
  local from, to = point(swoop.duration * (i - 1) / 120), point(swoop.duration * i / 120)
  scene.spawn{
    parent = path, shape = "box", size = { 0.004, 0.004, from:distance(to) }, color = "#7f93b8", material = "unlit",
    position = from:lerp(to, 0.5), rotation = quat.look(to - from),
  }
end
for _, key in ipairs(swoop.keys) do
  scene.spawn{ parent = path, shape = "sphere", size = 0.028, color = "gold", position = key.p }
end

-- Scripted: in each cycle, a ball bounces one more time than its neighbour, so patterns come and go.
local COUNT, CYCLE, RADIUS, SIZE, GRAVITY = 30, 90, 0.85, 0.1, 1.6
local balls = {}
for i = 1, COUNT do
  local angle = 2 * math.pi * i / COUNT
  local x, z = RADIUS * math.sin(angle), -RADIUS * math.cos(angle)
  local function hue(turn) return 0.6 + 0.39 * math.cos(angle + turn) end
  local color = { hue(0), hue(-2.1), hue(2.1) }
  scene.spawn{ shape = "cylinder", size = { 0.12, 0.01, 0.12 }, color = color, opacity = 0.35, position = { x, 0.005, z } }
  balls[i] = scene.spawn{ name = "ball" .. i, shape = "sphere", size = SIZE, color = color, data = { x = x, z = z } }
end

scene.on_update(function(t)
  for i, ball in ipairs(balls) do
    local period = CYCLE / (60 + i)
    local s = t % period
    ball:set_position(ball.data.x, 0.01 + SIZE / 2 + GRAVITY / 2 * s * (period - s), ball.data.z)
  end
end)

-- Shared: open a second window, and drag a block or tap a ball.
for i, color in ipairs{ "#ff6b6b", "#ffd43b", "#4dabf7" } do
  scene.spawn{
    name = "block" .. i, shape = "box", size = 0.16, color = color, grabbable = true,
    position = { 0.26 * (i - 2), 0.08, 0.1 }, rotation = quat.euler(0, 0.5 * i, 0),
  }
end

scene.on_tap(function(_, object)
  object.scale = 1.6
  object:tween({ scale = 1 }, 0.9, { ease = "elastic" })
end)

local function caption(text, size, color, position)
  scene.spawn{ shape = "text", text = text, size = size, color = color, position = position, billboard = true }
end
caption("Kiseki", 0.17, "white", { 0, 1.47, 0 })
caption("The birds fly a clip of " .. #swoop.keys .. " keys. A script bounces the balls.", 0.065, "#b8c4dc", { 0, 1.34, 0 })
caption("Drag a block", 0.06, "#b8c4dc", { 0, 0.25, 0.1 })
