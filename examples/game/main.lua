-- Star pucks, for any number of players: fling a puck so that it slides into the star.
-- The first to five stars wins, and the store remembers the winners.

local WIDTH, DEPTH, TOP = 0.7, 0.45, 0.04 -- half the table's width, half its depth, and its height
local PUCK, GOAL, FRICTION, FASTEST = 0.11, 5, 0.9, 4

scene.spawn{ shape = "box", size = { 2 * WIDTH, TOP, 2 * DEPTH }, color = "#1f5f66", position = { 0, TOP / 2, 0 } }
for side = -1, 1, 2 do
  scene.spawn{ shape = "box", size = { 0.04, 0.08, 2 * DEPTH + 0.08 }, color = "#d8b98a", position = { side * (WIDTH + 0.02), 0.04, 0 } }
  scene.spawn{ shape = "box", size = { 2 * WIDTH, 0.08, 0.04 }, color = "#d8b98a", position = { 0, 0.04, side * (DEPTH + 0.02) } }
end

local star = scene.spawn{ name = "star", position = { 0, TOP + 0.07, -0.25 } }
for i = 1, 5 do
  local out = quat.euler(0, 0, 2 * math.pi * i / 5) * vec3(0, 1, 0)
  scene.spawn{
    parent = star, shape = "cone", size = { 0.04, 0.04, 0.065 }, color = "gold", material = "unlit",
    position = out * 0.032, rotation = quat.look(out),
  }
end
local chime = scene.spawn{ name = "chime", parent = star, shape = "sound", asset = "chime.wav" }
local board = scene.spawn{ name = "board", shape = "text", size = 0.07, position = { 0, 0.42, -DEPTH }, billboard = true }

scene.store.wins = scene.store.wins or {}
local scores = {} -- the stars of each client

local function show_scores()
  local parts = {}
  for _, client in ipairs(scene.clients()) do
    if scores[client] then parts[#parts + 1] = client.name .. ": " .. scores[client] end
  end
  board.text = "First to " .. GOAL .. " stars\n" .. table.concat(parts, "   ")
end
show_scores()

local function score(player)
  scores[player] = (scores[player] or 0) + 1
  show_scores()
  chime:play{ speed = 0.9 + 0.1 * scores[player] }
  scene.send("score", { player = player.name, stars = scores[player] })
  star.data.taken = true
  scene.sequence(function()
    wait(star:tween({ scale = 0, position = star.position + { 0, 0.25, 0 } }, 0.4, { ease = "in" }))
    if scores[player] == GOAL then
      local wins = scene.store.wins
      wins[player.name] = (wins[player.name] or 0) + 1
      board:set{ text = player.name .. " wins!\nGames won: " .. wins[player.name], color = player.color }
      wait(4)
      scores, board.color = {}, "white"
      show_scores()
    end
    star:teleport((2 * math.random() - 1) * (WIDTH - PUCK), TOP + 0.07, (2 * math.random() - 1) * (DEPTH - PUCK))
    wait(star:tween({ scale = 1 }, 0.5, { ease = "back" }))
    star.data.taken = false
  end)
end

local pucks = {}
for i = 1, 4 do
  local puck = scene.spawn{
    name = "puck" .. i, shape = "cylinder", size = { PUCK, 0.03, PUCK }, grabbable = true,
    position = { 0.25 * (i - 2.5), TOP + 0.015, 0.3 }, data = { velocity = vec3() },
  }
  puck:on_grab(function(client)
    if puck.data.velocity:length() > 0.2 and puck.data.player ~= client then return false end -- don't stop another player's shot
    puck.color, puck.data.player, puck.data.velocity = client.color, client, vec3()
  end)
  puck:on_release(function(_, _, hand)
    local along = vec3(hand.x, 0, hand.z)
    puck.data.velocity = along:unit() * math.min(along:length(), FASTEST)
  end)
  pucks[i] = puck
end

-- Keeps a coordinate on the table, and reverses its speed at the edge.
local function rebound(x, speed, half)
  local edge = half - PUCK / 2
  if math.abs(x) <= edge then return x, speed end
  return x > 0 and edge or -edge, x * speed > 0 and -0.9 * speed or speed
end

-- Pucks of equal mass swap their speeds along the line between them.
local function collide(a, b)
  local apart = b.position - a.position
  local closing = (a.data.velocity - b.data.velocity):dot(apart:unit())
  if apart:length() < PUCK and closing > 0 and not a.holder and not b.holder then
    a.data.velocity = a.data.velocity - apart:unit() * closing
    b.data.velocity = b.data.velocity + apart:unit() * closing
  end
end

scene.on_update(function(t, dt)
  star.rotation = quat.euler(0, 1.5 * t, 0)
  for i, puck in ipairs(pucks) do
    local v = puck.data.velocity
    v = v:unit() * math.max(v:length() - FRICTION * dt, 0)
    local x, vx = rebound(puck.position.x + v.x * dt, v.x, WIDTH)
    local z, vz = rebound(puck.position.z + v.z * dt, v.z, DEPTH)
    puck:set_position(x, TOP + 0.015, z)
    puck.data.velocity = vec3(vx, 0, vz)
    for j = 1, i - 1 do collide(pucks[j], puck) end
    if v:length() > 0 and puck.data.player and not star.data.taken and puck.position:distance(star.position) < PUCK then
      score(puck.data.player)
    end
  end
end)

-- Each newcomer sees a hint that nobody else does, until they take a puck.
scene.on_join(function(client)
  client.data.hint = scene.spawn{
    shape = "text", text = "Drag a puck and let go while it moves", size = 0.05, color = client.color,
    position = { 0, 0.2, 0.3 }, billboard = true, audience = client,
  }
end)
scene.on_grab(function(client) client.data.hint:remove() end)
scene.on_leave(function(client) client.data.hint:remove() end)
