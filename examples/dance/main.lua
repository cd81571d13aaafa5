-- A dancer with music. The visitor who joined last moves her limbs like a marionette's, with the
-- on-screen sticks, the keyboard or a gamepad. Tap her and she bows.

scene.spawn{ name = "stage", shape = "cylinder", size = { 2.4, 0.04, 2.4 }, position = { 0, -0.019, 0 }, color = "#3b3550" }

local dancer = scene.spawn{ name = "dancer", shape = "humanoid", asset = "dance.khum", color = "#f0c9a0" }
dancer:play{ loop = true }

-- An attached object's position is relative to the joint.
local hat = scene.spawn{ name = "hat", shape = "cylinder", size = { 0.13, 0.1, 0.13 }, position = { 0, 0.19, 0.01 }, color = "#d6336c" }
dancer:attach(hat, "skullbase")

local lantern = scene.spawn{ name = "lantern", shape = "sphere", size = 0.08, material = "unlit", color = "#ffd8a8" }
dancer:attach(lantern, "lantern")

-- The bell lights up while either hand is near it.
local bell = scene.spawn{ name = "bell", shape = "sphere", size = 0.16, position = { 0, 1.6, 0.6 }, color = "#74c0fc" }
scene.on_update(function()
  local touched = false
  for _, tip in ipairs{ "l_hand_tip", "r_hand_tip" } do
    touched = touched or dancer:joint(tip):distance(bell.position) < 0.2
  end
  bell.color = touched and "#ffe066" or "#74c0fc"
end)

dancer:on_tap(function()
  dancer:crossfade("bow.khum", 0.5, {
    loop = false,
    on_end = function() dancer:crossfade("dance.khum", 0.6, { loop = true }) end,
  })
end)

local function hand_over()
  local clients = scene.clients()
  if #clients > 0 then
    dancer:hand_over(clients[#clients])
  else
    dancer:take_back()
  end
end
scene.on_join(hand_over)
scene.on_leave(hand_over)
