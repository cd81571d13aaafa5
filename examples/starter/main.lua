-- Save this file while mrserver runs, and the scene changes in front of you.
-- Units are metres, seconds and radians. Y is up.

local ball = scene.spawn{ name = "ball", shape = "sphere", size = 0.15, color = "orange" }

scene.on_update(function(t)
  ball:set_position(0.5 * math.cos(t), 0.4, 0.5 * math.sin(t))
end)

local sign = scene.spawn{
  name = "sign", shape = "text", text = "Tap the ball, drag the box",
  size = 0.08, position = { 0, 0.8, 0 }, billboard = true,
}

ball:on_tap(function(client)
  scene.store.taps = (scene.store.taps or 0) + 1 -- kept across edits, and across restarts with --data
  sign.text = client.name .. " made tap " .. scene.store.taps
  ball.scale = 1.6
  ball:tween({ scale = 1 }, 0.8, { ease = "elastic" })
end)

scene.spawn{
  name = "box", shape = "box", size = 0.2, color = "dodgerblue", position = { 0, 0.1, 0 },
  grabbable = true, persistent = true,
}
