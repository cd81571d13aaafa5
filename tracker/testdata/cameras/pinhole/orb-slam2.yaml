%YAML:1.0
Camera.fx: 500.0
Camera.fy: 510.0
Camera.cx: 330.0
Camera.cy: 230.0
Camera.k1: -0.3
Camera.k2: 0.1
Camera.p1: 0.002
Camera.p2: -0.001
Camera.width: 640
Camera.height: 480
Camera.RGB: 1
Viewer.PointSize:2
Viewer.CameraSize: 0.08
