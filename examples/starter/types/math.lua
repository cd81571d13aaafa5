---@meta

---@alias kiseki.XYZ kiseki.Vector|number[]|{ x: number, y: number, z: number }
---@alias kiseki.XYZW kiseki.Quaternion|number[]|{ x: number, y: number, z: number, w: number }

---A vector never changes: every operation returns a new one.
---@class kiseki.Vector
---@field x number
---@field y number
---@field z number
---@operator add(kiseki.XYZ): kiseki.Vector
---@operator sub(kiseki.XYZ): kiseki.Vector
---@operator mul(number): kiseki.Vector
---@operator div(number): kiseki.Vector
---@operator unm: kiseki.Vector
local Vector = {}

---@param x number
---@param y number
---@param z number
---@return kiseki.Vector
---@overload fun(from?: kiseki.XYZ): kiseki.Vector
function vec3(x, y, z) end

---@return number
function Vector:length() end

---Returns the vector scaled to length one. A zero vector stays zero.
---@return kiseki.Vector
function Vector:unit() end

---@return number x, number y, number z
function Vector:unpack() end

---@param other kiseki.XYZ
---@return number
function Vector:dot(other) end

---@param other kiseki.XYZ
---@return kiseki.Vector
function Vector:cross(other) end

---@param other kiseki.XYZ
---@return number
function Vector:distance(other) end

---@param other kiseki.XYZ
---@param fraction number
---@return kiseki.Vector
function Vector:lerp(other, fraction) end

---A rotation. a * b is b followed by a, and a * vector turns the vector.
---@class kiseki.Quaternion
---@field x number
---@field y number
---@field z number
---@field w number
---@operator mul(kiseki.Quaternion): kiseki.Quaternion
---@operator mul(kiseki.Vector): kiseki.Vector
local Quaternion = {}

---@class quat
---@overload fun(x: number, y: number, z: number, w: number): kiseki.Quaternion
---@overload fun(from?: kiseki.XYZW): kiseki.Quaternion
quat = {}

---@param axis kiseki.XYZ
---@param angle number
---@return kiseki.Quaternion
function quat.axis_angle(axis, angle) end

---Rolls about Z, then pitches about X, then yaws about Y.
---@param x number
---@param y number
---@param z number
---@return kiseki.Quaternion
function quat.euler(x, y, z) end

---Returns the rotation that points -Z along a direction.
---@param direction kiseki.XYZ
---@param up? kiseki.XYZ
---@return kiseki.Quaternion
function quat.look(direction, up) end

---@return kiseki.Quaternion
function Quaternion:inverse() end

---@return number x, number y, number z, number w
function Quaternion:unpack() end

---Returns the direction to which the rotation turns -Z.
---@return kiseki.Vector
function Quaternion:forward() end

---@param other kiseki.XYZW
---@return number
function Quaternion:angle(other) end

---@param other kiseki.XYZW
---@param fraction number
---@return kiseki.Quaternion
function Quaternion:slerp(other, fraction) end
