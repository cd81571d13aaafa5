---@meta

---@class kiseki.PlayOptions
---@field loop? boolean
---@field speed? number Negative plays in reverse.
---@field from? number Seconds into the content.
---@field on_end? fun(object: kiseki.Object)

---@class kiseki.Properties
---@field asset? string A file in the scene's folder.
---@field animation? string Which of a model's animations plays.
---@field volume? number A sound's loudness. The default is 1.
---@field loop? boolean
---@field speed? number Negative plays in reverse.
---@field playing? boolean

---@class kiseki.Object
---@field asset string A file in the scene's folder.
---@field animation string Which of a model's animations plays. Empty means the first.
---@field animations string[] Read only.
---@field volume number A sound's loudness. The default is 1.
---@field loop boolean
---@field speed number Negative plays in reverse.
---@field playing boolean
---@field time number Seconds into the content. Read only: see seek.
---@field duration number Read only.
local Object = {}

function Object:pause() end

---Continues playback from its current position, or from the beginning if it has ended.
function Object:resume() end

---Continues playback in the opposite direction.
function Object:reverse() end

---@param seconds number
function Object:seek(seconds) end
