---@meta

---@alias kiseki.Color string|number[] "#rrggbb", a CSS name, or {r, g, b} from 0 to 1.
---@alias kiseki.Material "lit"|"unlit"|"occluder"|"shadow"
---@alias kiseki.Light "point"|"spot"|"directional"|"ambient"

---@class kiseki.Properties
---@field parent? kiseki.Object|false
---@field position? kiseki.XYZ Relative to the parent.
---@field rotation? kiseki.XYZW Relative to the parent.
---@field scale? number|kiseki.XYZ Children inherit it.
---@field visible? boolean
---@field billboard? boolean Face whoever looks at it.
---@field data? table For values of your own.
---@field size? number|kiseki.XYZ In metres. Children do not inherit it.
---@field color? kiseki.Color
---@field opacity? number
---@field material? kiseki.Material
---@field text? string|number
---@field light? kiseki.Light
---@field intensity? number A light's strength. The default is 1.

---@class kiseki.Object
---@field name string Read only.
---@field shape string Read only.
---@field persistent boolean Read only.
---@field exists boolean False once it has been removed.
---@field parent kiseki.Object? Setting it leaves the object where it is in the world.
---@field children kiseki.Object[] Read only.
---@field position kiseki.Vector Relative to the parent.
---@field rotation kiseki.Quaternion Relative to the parent.
---@field world_position kiseki.Vector Read only.
---@field world_rotation kiseki.Quaternion Read only.
---@field scale kiseki.Vector|number Reads as a vector.
---@field visible boolean
---@field billboard boolean Face whoever looks at it.
---@field data table For values of your own.
---@field size kiseki.Vector|number In metres. Reads as a vector.
---@field color kiseki.Color Reads as "#rrggbb".
---@field opacity number
---@field material kiseki.Material
---@field text string|number
---@field light kiseki.Light
---@field intensity number A light's strength. The default is 1.
local Object = {}

---@param x number
---@param y number
---@param z number
---@overload fun(self: kiseki.Object, position: kiseki.XYZ)
function Object:set_position(x, y, z) end

---@param x number
---@param y number
---@param z number
---@param w number
---@overload fun(self: kiseki.Object, rotation: kiseki.XYZW)
function Object:set_rotation(x, y, z, w) end

---Moves the object at once. Clients draw no motion between the two positions.
---@param x number
---@param y number
---@param z number
---@overload fun(self: kiseki.Object, position: kiseki.XYZ)
function Object:teleport(x, y, z) end

---Turns the object's -Z towards another object, or a point in world space.
---@param target kiseki.Object|kiseki.XYZ
---@param up? kiseki.XYZ
---@overload fun(self: kiseki.Object, x: number, y: number, z: number)
function Object:look_at(target, up) end

---Sets several fields.
---@param values kiseki.Properties
function Object:set(values) end

---Removes the object and its descendants.
function Object:remove() end

---@class kiseki.TweenOptions
---@field ease? "linear"|"in"|"out"|"in_out"|"back"|"elastic"|"bounce"|fun(fraction: number): number
---@field loop? boolean
---@field pingpong? boolean Go there and back.
---@field on_end? fun(object: kiseki.Object)

---Moves fields to new values over time.
---@param values kiseki.Properties
---@param seconds number
---@param options? kiseki.TweenOptions
---@return kiseki.Task
function Object:tween(values, seconds, options) end

---@class kiseki.Clip
---@field duration number
---@field sample fun(t: number): number, number, number, number?, number?, number?, number?
---@field keys? table[]
---@field origin? number[]

---@class kiseki.ClipOptions
---@field loop? boolean
---@field pingpong? boolean Go there and back.
---@field speed? number Negative plays in reverse.
---@field scale? number Multiplies the path's size.
---@field from? number Seconds into the clip.
---@field place? "here"|"recorded" Start where the object stands, or where the clip was recorded.
---@field face? boolean Point -Z along the path.
---@field rotate? boolean False leaves the object's rotation alone.
---@field blend? number Seconds to fade in from the previous clip or pose.
---@field on_end? fun(object: kiseki.Object)

---Moves the object along a clip. Without a clip, it plays the object's own sound or animation.
---@param clip kiseki.Clip
---@param options? kiseki.ClipOptions
---@return kiseki.Task
---@overload fun(self: kiseki.Object, options?: kiseki.PlayOptions): kiseki.Task
---@overload fun(self: kiseki.Object, animation: string, options?: kiseki.PlayOptions): kiseki.Task
function Object:play(clip, options) end

---Ends the object's clip, tweens and playback.
function Object:stop() end
