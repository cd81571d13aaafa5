// What a page would do with OpenCV.js alone: detect the markers in every frame, and call solvePnP.
import { cv } from "./cv.mjs";

/** Returns a function from a picture to the camera's position, if the target shows. */
export function baseline(target, { width, height, fov }) {
  const parameters = new cv.aruco_DetectorParameters();
  parameters.cornerRefinementMethod = cv.CORNER_REFINE_SUBPIX;
  const dictionary = cv.getPredefinedDictionary(cv[`DICT_${target.dictionary}`]);
  const refine = new cv.aruco_RefineParameters(10, 3, true);
  const detector = new cv.aruco_ArucoDetector(dictionary, parameters, refine);
  const f = width / 2 / Math.tan((fov * Math.PI) / 360);
  const intrinsics = [f, 0, (width - 1) / 2, 0, f, (height - 1) / 2, 0, 0, 1];
  const lens = cv.matFromArray(3, 3, cv.CV_64F, intrinsics);
  const [grey, ids, none, turn, shift, rotation] = Array.from({ length: 6 }, () => new cv.Mat());

  return (picture) => {
    const [colour, outlines] = [cv.matFromImageData(picture), new cv.MatVector()];
    cv.cvtColor(colour, grey, cv.COLOR_RGBA2GRAY);
    detector.detectMarkers(grey, outlines, ids);
    const [places, pixels] = [[], []];
    for (let i = 0; i < outlines.size(); i++) {
      const marker = target.markers.find(({ id }) => id === ids.data32S[i]);
      if (!marker) continue;
      const outline = outlines.get(i);
      places.push(...marker.corners.flatMap((corner) => [...corner]));
      pixels.push(...outline.data32F);
      outline.delete();
    }
    const count = pixels.length / 2;
    const object = cv.matFromArray(count, 3, cv.CV_64F, places);
    const image = cv.matFromArray(count, 2, cv.CV_64F, pixels);
    const solved = count > 0 && cv.solvePnP(object, image, lens, none, turn, shift);
    for (const owned of [colour, outlines, object, image]) owned.delete();
    if (!solved) return undefined;
    cv.Rodrigues(turn, rotation);
    const [r, t] = [rotation.data64F, shift.data64F];
    return [0, 1, 2].map((i) => -(r[i] * t[0] + r[3 + i] * t[1] + r[6 + i] * t[2]));
  };
}
