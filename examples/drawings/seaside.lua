-- A day at sea in 20 seconds, on a page of 320 by 180. Each row of the table is one keyframe.
local day = {
  --          sky: top, horizon      sea        sun: x, y
  { time = 0,    "#1b2452", "#e8836b", "#27406f",  30, 135, stars = true },
  { time = 2.5,  "#4a7fc4", "#ffd29a", "#2b66a0",  70,  75, gulls = true },
  { time = 5,    "#3d9be9", "#c4ecff", "#1f7fbd", 125,  36, gulls = true },
  { time = 7.5,  "#3d9be9", "#d6f3ff", "#1b88c4", 190,  34, gulls = true, whale = 0 },
  { time = 10,   "#4d7fd0", "#ffe0a3", "#2a6fae", 250,  70, gulls = true, whale = 1 },
  { time = 12.5, "#57408f", "#ff8a5c", "#4a4688", 290, 118, whale = 2 },
  { time = 15,   "#0d1336", "#39306b", "#151f4a", 305, 160, stars = true, moon = 70 },
  { time = 17.5, "#090e29", "#1d2758", "#101a3f", 160, 220, stars = true, moon = 35 },
  { time = 20,   "#1b2452", "#e8836b", "#27406f",  30, 135, stars = true },
}

-- Waves and clouds go through whole cycles in the day, so the last keyframe matches the first.
local function wave(level, height, phase)
  local points = { {-40, 200} }
  for i = 0, 9 do
    points[#points + 1] = { -20 + 40 * i, level + height * math.sin(phase + 2.1 * i) }
  end
  points[#points + 1] = {360, 200}
  return points
end

local function cloud(x, y, size, phase)
  local points = {}
  for i = 0, 11 do
    local angle = i * math.pi / 6
    local puff = size * (1 + 0.13 * math.sin(phase + i * 2.6))
    points[#points + 1] = { x + puff * math.cos(angle), y + math.min(0.42 * puff * math.sin(angle), 0.2 * size) }
  end
  return points
end

local function gull(x, y, lift)
  return { x - 9, y - lift, x - 4, y - 2, x, y + 1, x + 4, y - 2, x + 9, y - lift }
end

local stars = {}
for i = 1, 9 do
  stars[i] = { circle = { (i * 71) % 300 + 10, (i * 37) % 80 + 8, 1 }, fill = "#fff6d6" }
end

local keyframes = {}
for i, now in ipairs(day) do
  local turn = now.time / 20 * 2 * math.pi
  local shapes = {}
  local function add(shape) shapes[#shapes + 1] = shape end

  add{ id = "sky", rect = {0, 0, 320, 180}, fill = { linear = {0, 0, 0, 125}, colors = { now[1], now[2] } } }
  if now.stars then add{ id = "stars", shapes = stars } end
  if now.moon then
    add{ id = "moon", path = "M0-12A12 12 0 1 0 10 7A11 11 0 0 1 0-12z", fill = "#f5f1d5", position = {250 - now.time * 4, now.moon} }
  end
  add{ id = "sun", circle = {0, 0, 15}, fill = now[5] < 100 and "#ffe066" or "#ff7b4a", position = { now[4], now[5] } }
  for j = 1, 3 do
    add{
      id = "cloud" .. j, closed = true, fill = "white", opacity = now.stars and 0.12 or 0.85,
      curve = cloud(100 * j - 45 + 25 * math.sin(turn + j), 22 + (j * 31) % 45, 20 + 3 * j, 3 * turn + j),
    }
  end
  add{ id = "island", path = "M222 126q14-26 34-20t44 20z", fill = now.stars and "#0f1733" or "#3f8f5f" }
  add{ id = "far", curve = wave(124, 2, 3 * turn), closed = true, fill = now[3], ease = "in_out" }
  if now.whale then
    add{
      id = "whale", fill = "#1c2f4f", rotation = (now.whale - 1) * 0.6, position = {45 + 22 * now.whale, now.whale == 1 and 130 or 162},
      path = "M22 2c0-14-22-14-34-4l-8-8v7l-7 3 12 4c10 8 37 10 37-2z", ease = "in_out",
    }
  end
  add{
    id = "boat", position = {165 + 40 * math.sin(turn), 138}, rotation = 0.1 * math.cos(4 * turn), origin = {0, 0}, ease = "in_out",
    shapes = {
      { id = "mast", line = {0, -4, 0, -52}, stroke = "#4a2f1d", width = 1.5 },
      { id = "sail", path = ("M2-50Q%d-30 26-9H2z"):format(22 + 8 * (i % 2)), fill = now.stars and "#8f97b8" or "#fffaf0" },
      { id = "jib", path = ("M-2-44Q%d-24-20-9H-2z"):format(-11 - 6 * (i % 2)), fill = now.stars and "#7d5670" or "#ff6b57" },
      { id = "hull", polygon = {-26, -6, 30, -6, 20, 8, -19, 8}, fill = "#7a4326" },
    },
  }
  for j = 1, 3 do
    add{
      id = "wave" .. j, curve = wave(130 + 13 * j, 2 + j, 3 * turn + 2 * j), closed = true, ease = "in_out",
      fill = now[3], stroke = "#ffffff55", width = now.stars and 0.4 or 1.2,
    }
  end
  if now.gulls then
    for j = 1, 3 do
      add{ id = "gull" .. j, curve = gull(24 * now.time + 20 * j - 40, 58 + (j * 17) % 30, (i + j) % 2 * 9 - 3), stroke = "#26324d", width = 1.3 }
    end
  end
  keyframes[i] = { time = now.time, shapes = shapes }
end
return keyframes
