%YAML:1.0
---
image_width: 1280
image_height: 720
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [960, 0, 642.5, 0, 961, 356, 0, 0, 1]
distortion_coefficients: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [0.08, -0.15, 0, 0, 0]
frame_readout_time: 25 # milliseconds
frame_readout_direction: RightToLeft
