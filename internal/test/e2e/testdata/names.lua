-- Prints every name that the Lua API offers, one to a line, as "owner name".
--
-- Scripts cannot list the members of the API's values. But an unknown name is refused with a list of
-- the known ones, so this script asks for an unknown name everywhere and prints those lists.
local unknown = "????????"
local unknown_key = { [unknown] = 1 }

--- Prints the names that the failure of attempt lists, and returns them.
---@param owner string
---@param attempt function
---@return string[]
local function choices(owner, attempt)
  local _, message = pcall(attempt)
  local listed = tostring(message):match("choose from (.*)") or error(owner .. " lists no names: " .. tostring(message))
  local names = {}
  for name in listed:gmatch("[%w_]+") do
    print(owner .. " " .. name)
    names[#names + 1] = name
  end
  return names
end

--- Prints a value's fields and methods, and checks that each can be read.
---@param owner string
---@param value any
local function members(owner, value)
  for _, name in ipairs(choices(owner, function() return value[unknown] end)) do
    local _ = value[name]
  end
end

for name in pairs(_G) do print("global " .. name) end
for _, library in ipairs{ "string", "table", "math", "coroutine" } do
  for name in pairs(_G[library]) do print(library .. " " .. name) end
end
members("scene", scene)
members("quat", quat)
members("vector", vec3(0, 0, 0))
members("quaternion", quat())
members("task", scene.after(1, print))
scene.on_join(function(client)
  members("client", client)
end)

local assets = { model = "a.gltf", sound = "a.wav", humanoid = "a.khum", mesh = "a.kmesh", drawing = "a.kvec" }
local objects = {}
for _, shape in ipairs(choices("shape", function() scene.spawn{ shape = unknown } end)) do
  objects[shape] = scene.spawn{ shape = shape, asset = assets[shape] }
  members(shape, objects[shape])
  choices("spawn." .. shape, function() scene.spawn{ shape = shape, asset = assets[shape], [unknown] = 1 } end)
end

local box, humanoid = objects.box, objects.humanoid
local clip = { duration = 1, sample = function() return 0, 0, 0 end }
local function keyframe(fields) scene.spawn{ shape = "drawing", keyframes = { fields } } end
local function circle(fields)
  fields.circle = { 0, 0, 1 }
  keyframe{ shapes = { fields } }
end
for owner, attempt in pairs{
  ["configure"] = function() scene.configure(unknown_key) end,
  ["anchor"] = function() scene.anchor(unknown_key) end,
  ["material"] = function() box.material = unknown end,
  ["light.light"] = function() objects.light.light = unknown end,
  ["on_near"] = function() box:on_near(unknown_key) end,
  ["tween"] = function() box:tween({}, 1, unknown_key) end,
  ["tween.ease"] = function() box:tween({}, 1, { ease = unknown }) end,
  ["play.clip"] = function() box:play(clip, unknown_key) end,
  ["play.clip.place"] = function() box:play(clip, { place = unknown }) end,
  ["play.content"] = function() objects.model:play(unknown_key) end,
  ["crossfade"] = function() humanoid:crossfade("a.khum", 1, unknown_key) end,
  ["limb"] = function() humanoid:limb(unknown) end,
  ["keyframe"] = function() keyframe(unknown_key) end,
  ["keyframe.shape"] = function() circle{ [unknown] = 1 } end,
  ["keyframe.shape.cap"] = function() circle{ cap = unknown } end,
  ["keyframe.shape.join"] = function() circle{ join = unknown } end,
  ["keyframe.shape.fill"] = function() circle{ fill = { colors = { "red", "blue" }, [unknown] = 1 } } end,
  ["keyframe.shape.fill_rule"] = function() circle{ fill_rule = unknown } end,
} do
  choices(owner, attempt)
end

-- The error for an unknown easing has no such list.
for _, ease in ipairs{ "linear", "hold", "in", "out", "in_out", "back", "cubic-bezier(0,0,1,1)" } do
  circle{ ease = ease }
  print("keyframe.shape.ease " .. ease)
end
