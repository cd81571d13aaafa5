cam0:
  cam_overlaps: []
  camera_model: pinhole
  distortion_coeffs: [-0.02, 0.01, -0.004,
    0.001]
  distortion_model: equidistant
  intrinsics: [280.0, 280.0, 320.0, 240.0]
  resolution: [640, 480]
  rostopic: /cam0/image_raw
