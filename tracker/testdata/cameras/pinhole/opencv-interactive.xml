<?xml version="1.0"?>
<opencv_storage>
<calibrationDate>"Tue Jan  2 10:00:00 2024"</calibrationDate>
<framesCount>20</framesCount>
<cameraResolution>
  640 480</cameraResolution>
<cameraMatrix type_id="opencv-matrix">
  <rows>3</rows><cols>3</cols><dt>d</dt>
  <data>500. 0. 330. 0. 510. 230. 0. 0. 1.</data></cameraMatrix>
<cameraMatrix_std_dev type_id="opencv-matrix">
  <rows>4</rows><cols>1</cols><dt>d</dt>
  <data>0. 2.5 1.1 1.2</data></cameraMatrix_std_dev>
<dist_coeffs type_id="opencv-matrix">
  <rows>1</rows><cols>5</cols><dt>d</dt>
  <data>-0.3 0.1 0.002 -0.001 0.</data></dist_coeffs>
<dist_coeffs_std_dev type_id="opencv-matrix">
  <rows>5</rows><cols>1</cols><dt>d</dt>
  <data>0.01 0.02 0.0003 0.0003 0.</data></dist_coeffs_std_dev>
<avg_reprojection_error>0.31</avg_reprojection_error>
</opencv_storage>
