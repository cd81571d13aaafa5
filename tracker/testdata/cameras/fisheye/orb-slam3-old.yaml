%YAML:1.0

# Camera parameters
Camera.type: "KannalaBrandt8"
Camera.fx: 280.0
Camera.fy: 280.0
Camera.cx: 320.0
Camera.cy: 240.0
Camera.k1: -0.02
Camera.k2: 0.01
Camera.k3: -0.004
Camera.k4: 0.001
Camera.width: 640
Camera.height: 480
Camera.fps: 20.0
Tbc: !!opencv-matrix
   rows: 4
   cols: 4
   dt: f
   data: [1, 0, 0, 0.05, 0, 1, 0, 0,
         0, 0, 1, 0, 0, 0, 0, 1]
ORBextractor.nFeatures: 1500 # in each picture
Viewer.PointSize:2
Viewer.CameraSize: 0.08
