%YAML:1.0
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters:
   k1: -0.3
   k2: 0.1
   p1: 2.0e-03
   p2: -1.0e-03
projection_parameters:
   fx: 500
   fy: 510
   cx: 330
   cy: 230
rolling_shutter: 0
rolling_shutter_tr: 0.03
