-- A guided tour of three curves. Each visitor has a firefly that only they can see, and that leads
-- them to the next exhibit. An exhibit is animated while anybody stands near it.
-- In a desktop browser, move the view close to an exhibit or tap its plinth.

local TAU, ASLEEP = 2 * math.pi, "#66708a"

local exhibits = {
  {
    name = "Lissajous", color = "#66d9e8", position = vec3(-1.6, 0, 0.3),
    story = "Two swings at right angles,\nthree beats against two.",
    curve = function(a) return 0.24 * math.sin(3 * a), 0.2 * math.sin(2 * a), 0.1 * math.cos(3 * a) end,
  },
  {
    name = "Trefoil", color = "#ffa94d", position = vec3(0, 0, -0.6),
    story = "The simplest true knot:\nit crosses itself three times.",
    curve = function(a)
      return 0.09 * (math.sin(a) + 2 * math.sin(2 * a)), 0.09 * (math.cos(a) - 2 * math.cos(2 * a)), 0.1 * math.sin(3 * a)
    end,
  },
  {
    name = "Coil", color = "#e599f7", position = vec3(1.6, 0, 0.3),
    story = "A circle whose centre\ngoes round another circle.",
    curve = function(a)
      local radius = 0.19 + 0.06 * math.cos(7 * a)
      return radius * math.cos(a), radius * math.sin(a), 0.06 * math.sin(7 * a)
    end,
  },
}

local sign = scene.spawn{ name = "sign", shape = "text", size = 0.14, position = { 0, 2, -0.6 }, billboard = true }
local function show_count() sign.text = "Follow your firefly\nTours completed: " .. (scene.store.tours or 0) end
show_count()

-- Sends a visitor's firefly to the first exhibit that they have not seen, or else up to the sign.
local function lead(client)
  local firefly = client.data.firefly
  for _, exhibit in ipairs(exhibits) do
    if not client.data[exhibit] then
      return firefly:tween({ position = exhibit.position + { 0.35, 1, 0.3 } }, 2)
    end
  end
  scene.store.tours = (scene.store.tours or 0) + 1
  show_count()
  scene.sequence(function()
    wait(firefly:tween({ position = sign.position - { 0, 0.25, 0 } }, 2))
    if firefly.exists then firefly:tween({ scale = 0 }, 0.6, { ease = "in" }) end
  end)
end

scene.on_avatar(function(client, avatar)
  local firefly = scene.spawn{ audience = client, position = avatar.position + avatar.rotation:forward() - { 0, 0.2, 0 } }
  scene.spawn{ parent = firefly, shape = "sphere", size = 0.06, color = "#f4ff8a", material = "unlit" }
    :tween({ position = { 0, 0.08, 0 } }, 0.6, { loop = true, pingpong = true })
  client.data.firefly = firefly
  lead(client)
end)
scene.on_leave(function(client)
  if client.data.firefly then client.data.firefly:remove() end
end)

for _, exhibit in ipairs(exhibits) do
  local stand = scene.spawn{ name = exhibit.name, position = exhibit.position }
  local function part(description)
    description.parent = stand
    return scene.spawn(description)
  end
  part{ shape = "cylinder", size = { 0.4, 0.8, 0.4 }, color = "#e8e4dc", position = { 0, 0.4, 0 } }
  local carpet = part{ shape = "cylinder", size = { 1.4, 0.004, 1.4 }, color = ASLEEP, opacity = 0.4, position = { 0, 0.002, 0 } }
  part{ shape = "text", text = exhibit.name, size = 0.1, color = exhibit.color, position = { 0, 1.45, 0 }, billboard = true }
  local story = part{
    name = exhibit.name .. " story", shape = "text", text = exhibit.story, size = 0.06, opacity = 0,
    position = { 0, 1.58, 0 }, billboard = true,
  }

  local sculpture = part{ position = { 0, 1.12, 0 } }
  for i = 1, 100 do
    local from, to = vec3(exhibit.curve(TAU * (i - 1) / 100)), vec3(exhibit.curve(TAU * i / 100))
    scene.spawn{
      parent = sculpture, shape = "box", size = { 0.012, 0.012, 1.1 * from:distance(to) }, color = exhibit.color,
      position = from:lerp(to, 0.5), rotation = quat.look(to - from),
    }
  end
  local bead = scene.spawn{ name = exhibit.name .. " bead", parent = sculpture, shape = "sphere", size = 0.05, scale = 0, material = "unlit" }
  local orbit = { duration = 6, sample = function(t) return exhibit.curve(TAU * t / 6) end }

  local watchers = 0
  local function enter(client)
    watchers = watchers + 1
    if watchers == 1 then
      bead:play(orbit, { loop = true, place = "recorded" })
      bead:tween({ scale = 1 }, 0.5, { ease = "back" })
      story:tween({ opacity = 1 }, 0.5)
      carpet:tween({ color = exhibit.color }, 0.5)
    end
    if client.data.firefly and not client.data[exhibit] then
      client.data[exhibit] = true
      lead(client)
    end
  end
  local function leave()
    watchers = watchers - 1
    if watchers == 0 then
      bead:tween({ scale = 0 }, 0.5, { on_end = bead.stop })
      story:tween({ opacity = 0 }, 0.5)
      carpet:tween({ color = ASLEEP }, 0.5)
    end
  end

  stand:on_near{ radius = 1.1, flat = true, enter = enter, leave = leave }
  stand:on_tap(function(client)
    enter(client)
    scene.after(8, leave)
  end)
end
