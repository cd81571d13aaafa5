---@meta
-- Kiseki's API for editors with the Lua language server. Scenes never load the files in this folder.

---@class scene
---@field store table<string, any> Values that outlive edits and restarts.
scene = {}

---@class kiseki.Description: kiseki.Properties
---@field name? string Unique in the scene. If it is absent, a name is made up.
---@field shape? "group"|"box"|"sphere"|"cylinder"|"cone"|"plane"|"text"|"model"|"drawing"|"light"|"sound"|"mesh"|string
---@field persistent? boolean Keep the object's changes across edits and restarts.

---Adds an object.
---@param description kiseki.Description
---@return kiseki.Object
function scene.spawn(description) end

---@param name string
---@return kiseki.Object?
function scene.find(name) end

---Lists all objects but avatars.
---@return kiseki.Object[]
function scene.objects() end

---Lists the clients that are present, in order of joining.
---@return kiseki.Client[]
function scene.clients() end

---Returns the scene time in seconds.
---@return number
function scene.time() end

---@class kiseki.Settings
---@field tolerance? number How far off clients may draw a position, in metres. The default is 0.001.
---@field angle? number The same for a rotation, in radians. The default is math.rad(0.5).

---Sets the error bound. Call it while the script loads.
---@param settings kiseki.Settings
function scene.configure(settings) end

---@class kiseki.Anchor
---@field target string A target's JSON file in the scene's folder.

---Chooses the markers that fix the shared space. Call it while the script loads. Without it, they are those
---of main.anchor.json beside main.lua, which a survey from a tablet writes, or else of the printed sheet.
---@param anchor kiseki.Anchor
function scene.anchor(anchor) end

---Calls the handler at every step. An error in it stops the scene.
---@param handler fun(t: number, dt: number)
---@return kiseki.Task
function scene.on_update(handler) end

---@param seconds number
---@param handler fun()
---@return kiseki.Task
function scene.after(seconds, handler) end

---@param seconds number
---@param handler fun()
---@return kiseki.Task
function scene.every(seconds, handler) end

---Starts a function that can wait, with the given arguments.
---@param body function
---@param ... any
---@return kiseki.Task
function scene.sequence(body, ...) end

---Suspends a sequence: for some seconds, until a task ends, until a function returns a true value
---(which wait returns), or with no argument for one step.
---@param what? number|kiseki.Task|fun(): any
---@return any
function wait(what) end

---Something under way: a timer, sequence, tween, clip, playback or handler.
---@class kiseki.Task
---@field done boolean
local Task = {}

---Ends the task, and leaves its object as it is now. Its on_end is not called.
function Task:cancel() end
