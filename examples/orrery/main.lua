-- An orrery. Turning a parent carries its children round, so the script only ever sets angles.
-- Tap a planet to learn its year. Drag the knob to change the speed for everyone.

local BRASS, HEIGHT, EARTH_YEAR = "#d9a94c", 0.45, 12 -- EARTH_YEAR is in seconds, at speed 1

local planets = { -- The years are true; the sizes and distances are not.
  { name = "Mercury", days = 88, size = 0.04, color = "#b5aca0" },
  { name = "Venus", days = 225, size = 0.07, color = "#f0d29a" },
  { name = "Earth", days = 365, size = 0.075, color = "#4d94f0", moon = true },
  { name = "Mars", days = 687, size = 0.055, color = "#e0653a" },
  { name = "Jupiter", days = 4333, size = 0.15, color = "#dcae82" },
  { name = "Saturn", days = 10759, size = 0.12, color = "#ead9a2", ring = true },
}

local function rod(parent, size, position)
  scene.spawn{ parent = parent, shape = "cylinder", size = size, position = position, color = BRASS }
end

rod(nil, { 0.36, 0.03, 0.36 }, { 0, 0.015, 0 })
rod(nil, { 0.03, HEIGHT, 0.03 }, { 0, HEIGHT / 2, 0 })
scene.spawn{ name = "Sun", shape = "sphere", size = 0.2, color = "#ffcf40", material = "unlit", position = { 0, HEIGHT, 0 } }
scene.spawn{ shape = "light", light = "point", color = "#fff2d0", intensity = 0.9, position = { 0, HEIGHT, 0 } }
scene.spawn{ shape = "light", light = "directional", intensity = 0.35, rotation = quat.look{ 0.2, -1, -0.4 } }
scene.spawn{ shape = "light", light = "ambient", color = "#c8d4ff", intensity = 0.2 }

local caption = scene.spawn{
  name = "caption", shape = "text", text = "Tap a planet", size = 0.07, position = { 0, HEIGHT + 0.3, 0 }, billboard = true,
}

local arms = {}
for i, p in ipairs(planets) do
  local radius, low = 0.06 + 0.12 * i + 0.006 * i * i, 0.3 - 0.04 * i
  local arm = scene.spawn{ data = { days = p.days, start = 2.4 * i } }
  arms[#arms + 1] = arm
  rod(arm, { 0.06, 0.02, 0.06 }, { 0, low, 0 })
  rod(arm, { 0.008, HEIGHT - low, 0.008 }, { radius, (HEIGHT + low) / 2, 0 })
  scene.spawn{ parent = arm, shape = "box", size = { radius, 0.008, 0.008 }, position = { radius / 2, low, 0 }, color = BRASS }

  local planet = scene.spawn{ name = p.name, parent = arm, shape = "sphere", size = p.size, color = p.color, position = { radius, HEIGHT, 0 } }
  if p.ring then
    scene.spawn{ parent = planet, shape = "cylinder", size = { 0.25, 0.002, 0.25 }, color = p.color, opacity = 0.7, rotation = quat.euler(0.47, 0, 0) }
  end
  if p.moon then
    arms[#arms + 1] = scene.spawn{ parent = planet, data = { days = 29.5, start = 0 } }
    scene.spawn{ name = "Moon", parent = arms[#arms], shape = "sphere", size = 0.022, position = { 0.07, 0, 0 } }
  end
  planet:on_tap(function()
    caption:set{ text = p.name .. " goes round in " .. p.days .. " days", color = p.color }
    planet:tween({ scale = 1.5 }, 0.2, { on_end = function() planet:tween({ scale = 1 }, 0.6) end })
  end)
end

local rail = scene.spawn{ shape = "box", size = { 0.6, 0.01, 0.02 }, color = BRASS, position = { 0, 0.005, 0.8 } }
local knob = scene.spawn{
  name = "knob", parent = rail, shape = "sphere", size = 0.07, color = "#ff6b6b", position = { 0.1, 0.035, 0 },
  grabbable = true, persistent = true,
}
local dial = scene.spawn{ parent = rail, shape = "text", size = 0.05, position = { 0, 0.12, 0 }, billboard = true }

local day = 0
scene.on_update(function(_, dt)
  local x = math.max(-0.3, math.min(knob.position.x, 0.3))
  knob:set_position(x, 0.035, 0) -- this overrides a drag, so the knob stays on its rail
  dial.text = ("speed %.1f"):format(10 * x)

  day = day + 10 * x * dt * 365 / EARTH_YEAR
  for _, arm in ipairs(arms) do
    arm.rotation = quat.euler(0, arm.data.start + 2 * math.pi * day / arm.data.days, 0)
  end
end)
