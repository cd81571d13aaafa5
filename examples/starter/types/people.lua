---@meta

---@class kiseki.Client
---@field id string Stays the same when the client reconnects.
---@field name string Unique among the clients that are present.
---@field color string The colour that its avatar starts with.
---@field present boolean False once it has left.
---@field data table For values of your own.
---@field avatar kiseki.Object? Nil until it reports a pose.
---@field position kiseki.Vector? Nil until it reports a pose.
---@field rotation kiseki.Quaternion? Nil until it reports a pose.
local Client = {}

---Sends this client a message, with the data as JSON.
---@param name string
---@param data? any
function Client:send(name, data) end

---Sends every client a message, with the data as JSON.
---@param name string
---@param data? any
function scene.send(name, data) end

---@param name string
---@param handler fun(client: kiseki.Client, data: any)
---@return kiseki.Task
function scene.on_message(name, handler) end

---@param handler fun(client: kiseki.Client)
---@return kiseki.Task
function scene.on_join(handler) end

---@param handler fun(client: kiseki.Client)
---@return kiseki.Task
function scene.on_leave(handler) end

---Calls the handler when a client reports its first pose.
---@param handler fun(client: kiseki.Client, avatar: kiseki.Object)
---@return kiseki.Task
function scene.on_avatar(handler) end

---@alias kiseki.OnTap fun(client: kiseki.Client, object: kiseki.Object, point: kiseki.Vector): boolean?
---@alias kiseki.OnGrab fun(client: kiseki.Client, object: kiseki.Object): boolean?
---@alias kiseki.OnRelease fun(client: kiseki.Client, object: kiseki.Object, velocity: kiseki.Vector): boolean?

---@param handler kiseki.OnTap
---@return kiseki.Task
function scene.on_tap(handler) end

---@param handler kiseki.OnGrab Return false to refuse.
---@return kiseki.Task
function scene.on_grab(handler) end

---@param handler kiseki.OnRelease
---@return kiseki.Task
function scene.on_release(handler) end

---@class kiseki.Properties
---@field grabbable? boolean
---@field audience? kiseki.Client|string|(kiseki.Client|string)[]|false The only clients that are sent the object.

---@class kiseki.Object
---@field grabbable boolean
---@field audience kiseki.Client|string|(kiseki.Client|string)[]|nil The only clients that are sent it. Reads as their ids.
---@field holder kiseki.Client? The client that has grabbed it. Read only.
local Object = {}

---Handles taps on the object and its descendants.
---@param handler kiseki.OnTap
---@return kiseki.Task
function Object:on_tap(handler) end

---@param handler kiseki.OnGrab Return false to refuse.
---@return kiseki.Task
function Object:on_grab(handler) end

---@param handler kiseki.OnRelease
---@return kiseki.Task
function Object:on_release(handler) end

---Takes the object out of its holder's hand.
function Object:release() end

---@class kiseki.Zone
---@field radius number
---@field flat? boolean Ignore height.
---@field enter? fun(client: kiseki.Client, object: kiseki.Object)
---@field leave? fun(client: kiseki.Client, object: kiseki.Object)

---Reacts to clients that come near the object and go away again.
---@param zone kiseki.Zone
---@return kiseki.Task
function Object:on_near(zone) end
