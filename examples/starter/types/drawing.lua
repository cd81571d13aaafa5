---@meta

---@alias kiseki.DrawingEase "linear"|"hold"|"in"|"out"|"in_out"|"back"|number[] A name, or the four numbers of a cubic-bezier() in CSS.
---@alias kiseki.DrawingPoints number[]|number[][] {x, y, x, y, ...} or {{x, y}, {x, y}, ...}.
---@alias kiseki.DrawingPaint string|number[]|kiseki.DrawingGradient|false A colour, which may be "#rrggbbaa", a gradient or "none".

---@class kiseki.DrawingGradient
---@field linear? number[] {x1, y1, x2, y2}
---@field radial? number[] {x, y, radius}
---@field colors (string|number[])[] The colours, at even spacing.

---A shape with an id inherits the fields that it does not give from its previous keyframe.
---@class kiseki.DrawingShape
---@field id? string Links it to the same shape in other keyframes.
---@field line? kiseki.DrawingPoints
---@field polygon? kiseki.DrawingPoints
---@field curve? kiseki.DrawingPoints A smooth curve through the points.
---@field closed? boolean Closes a line or a curve.
---@field rect? number[] {x, y, width, height}, optionally followed by a radius for the corners.
---@field circle? number[] {x, y, radius}
---@field ellipse? number[] {x, y, radius_x, radius_y}
---@field path? string SVG path data.
---@field shapes? (kiseki.DrawingShape|string)[] Children, which move and fade with it.
---@field clip? (kiseki.DrawingShape|string)[]|false The shape is drawn only inside these shapes.
---@field fill? kiseki.DrawingPaint
---@field fill_rule? "nonzero"|"evenodd"
---@field stroke? kiseki.DrawingPaint
---@field width? number The width of the stroke.
---@field cap? "round"|"butt"|"square"
---@field join? "round"|"miter"|"bevel"
---@field dash? number[] The lengths of dashes and gaps.
---@field dash_offset? number
---@field opacity? number
---@field position? number[] An offset that is added to the shape's coordinates.
---@field rotation? number Radians, clockwise.
---@field scale? number|number[]
---@field origin? number[] The point that it turns and scales about. The default is its centre.
---@field ease? kiseki.DrawingEase Overrides the keyframe's ease for this shape.

---@class kiseki.DrawingKeyframe
---@field time? number Seconds. The default is one second after the previous keyframe.
---@field ease? kiseki.DrawingEase The easing of the change to the next keyframe.
---@field svg? string A file in the scene's folder, which is drawn under the shapes.
---@field shapes? (kiseki.DrawingShape|string)[] From back to front. An id alone keeps a shape as it was.

---@class kiseki.Properties
---@field keyframes? kiseki.DrawingKeyframe[] A drawing's keyframes. Give either these or an asset.
---@field page? number[] The width and height that a drawing's keyframes are drawn in.

---@class kiseki.Object
---@field keyframes kiseki.DrawingKeyframe[]? After changing the table, assign it again to show the change.
---@field page number[]?
