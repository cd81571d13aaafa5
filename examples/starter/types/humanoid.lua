---@meta

---@alias kiseki.Limb "l_arm"|"r_arm"|"l_leg"|"r_leg"

---@class kiseki.Properties
---@field skin? string|false A skinned glTF model for a humanoid to wear.
---@field in_place? boolean Keeps a humanoid's root over its object's origin.

---@class kiseki.Object
---@field skin string|false A skinned glTF model that a humanoid wears.
---@field in_place boolean Keeps a humanoid's root over its object's origin.
---@field joints string[] The names that joint and attach take. Read only.
local Object = {}

---Blends a humanoid into another motion, and plays that motion.
---@param asset string A packed motion or a BVH file.
---@param seconds? number The length of the blend, 0.3 by default.
---@param options? kiseki.PlayOptions
---@return kiseki.Task
function Object:crossfade(asset, seconds, options) end

---Returns the pose of a humanoid's joint in the world, as clients draw it.
---@param name string H-Anim's name, such as "r_wrist", or the joint's name in the file.
---@return kiseki.Vector position
---@return kiseki.Quaternion rotation
function Object:joint(name) end

---Makes an object follow a humanoid's joint. Its position and rotation are then relative to the joint.
---@param object kiseki.Object
---@param joint string
function Object:attach(object, joint) end

---Lets a client move the named limbs of a humanoid, or all four.
---@param client kiseki.Client|string
---@param ... kiseki.Limb
function Object:hand_over(client, ...) end

---Gives the named limbs, or all four, back to the motion.
---@param ... kiseki.Limb
function Object:take_back(...) end

---@param limb kiseki.Limb
---@return number share From 0, if the motion moves the limb, to 1, if a visitor does.
---@return kiseki.Client? client The client that the limb has been handed to.
function Object:limb(limb) end
