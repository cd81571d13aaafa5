%YAML:1.0
---
model_type: KANNALA_BRANDT
camera_name: camera
image_width: 640
image_height: 480
projection_parameters:
   k2: -0.02
   k3: 0.01
   k4: -0.004
   k5: 0.001
   mu: 280
   mv: 280
   u0: 320
   v0: 240
