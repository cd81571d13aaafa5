import { type Picture, shrink } from "./picture.ts";

interface Owned {
  delete(): void;
}

interface Mat extends Owned {
  readonly data: Uint8Array;
  readonly data32S: Int32Array;
  readonly data32F: Float32Array;
}

interface Mats extends Owned {
  get(index: number): Mat;
}

interface Dictionary extends Owned {
  readonly markerSize: number;
  generateImageMarker(id: number, side: number, image: Mat, border: number): void;
}

interface Aruco extends Owned {
  detectMarkers(image: Mat, corners: Mats, ids: Mat): void;
}

/** The part of OpenCV's JavaScript build that is used. Its own types leave out ArUco. */
export interface OpenCV {
  readonly CV_8UC1: number;
  readonly Mat: new (...shape: number[]) => Mat;
  readonly MatVector: new () => Mats;
  readonly aruco_DetectorParameters: new () => Owned;
  readonly aruco_RefineParameters: new (distance: number, rate: number, orders: boolean) => Owned;
  readonly aruco_ArucoDetector: new (markers: Dictionary, find: Owned, refine: Owned) => Aruco;
  getPredefinedDictionary(index: number): Dictionary;
}

/** The dictionaries and their sizes, in the order of OpenCV's numbering. */
const dictionaries: readonly (readonly [string, number])[] = [
  ...[4, 5, 6, 7].flatMap((n) => [50, 100, 250, 1000].map((c) => [`${n}X${n}_${c}`, c] as const)),
  ["ARUCO_ORIGINAL", 1024],
  ["APRILTAG_16H5", 30],
  ["APRILTAG_25H9", 35],
  ["APRILTAG_36H10", 2320],
  ["APRILTAG_36H11", 587],
];

/** A marker that has been read, with its corners clockwise from the top left. */
export interface Detection {
  readonly id: number;
  readonly corners: readonly { readonly x: number; readonly y: number }[];
}

/** Finds the markers of one dictionary. It holds WebAssembly memory, so it must be disposed of. */
export class Detector {
  private readonly dictionary: Dictionary;
  private readonly aruco: Aruco;
  private readonly count: number;

  constructor(
    private readonly cv: OpenCV,
    private readonly name: string,
  ) {
    const index = dictionaries.findIndex(([each]) => each === name);
    if (index < 0) {
      const known = dictionaries.map(([each]) => each).join(", ");
      throw new Error(`The anchor's dictionary "${name}" is unknown. Use one of ${known}.`);
    }
    this.count = dictionaries[index]?.[1] ?? 0;
    this.dictionary = cv.getPredefinedDictionary(index);
    const find = Object.assign(new cv.aruco_DetectorParameters(), {
      adaptiveThreshWinSizeMin: 7,
      adaptiveThreshWinSizeStep: 16,
      polygonalApproxAccuracyRate: 0.05, // blur rounds the corners
      minMarkerDistanceRate: 0.005, // or the outline of a narrow margin displaces the marker's
      minDistanceToBorder: 1,
      perspectiveRemoveIgnoredMarginPerCell: 0.25,
    });
    const refine = new cv.aruco_RefineParameters(10, 3, true);
    this.aruco = new cv.aruco_ArucoDetector(this.dictionary, find, refine);
    find.delete();
    refine.delete();
  }

  /** A marker's pattern by row and column, with its black border. True is white. */
  cells(id: number): boolean[][] {
    if (!(id >= 0 && id < this.count)) {
      const ids = `whose ids are 0 to ${this.count - 1}`;
      throw new Error(`The anchor's marker ${id} is not in ${this.name}, ${ids}.`);
    }
    const side = this.dictionary.markerSize + 2;
    const image = new this.cv.Mat();
    this.dictionary.generateImageMarker(id, side, image, 1);
    const white = Array.from(image.data, (level) => level > 127);
    image.delete();
    return Array.from({ length: side }, (_, row) => white.slice(row * side, (row + 1) * side));
  }

  /** Looks in a copy of the picture that is smaller by a whole factor. */
  detect(picture: Picture, by: number): Detection[] {
    const { cv } = this;
    const [rows, columns] = [Math.floor(picture.height / by), Math.floor(picture.width / by)];
    const grey = new cv.Mat(rows, columns, cv.CV_8UC1);
    const [outlines, ids] = [new cv.MatVector(), new cv.Mat()];
    try {
      shrink(picture, by, grey.data);
      this.aruco.detectMarkers(grey, outlines, ids);
      return Array.from(ids.data32S).map((id, i) => {
        const outline = outlines.get(i);
        const at = Array.from(outline.data32F, (value) => (value + 0.5) * by - 0.5);
        outline.delete();
        return { id, corners: [0, 2, 4, 6].map((j) => ({ x: at[j] ?? 0, y: at[j + 1] ?? 0 })) };
      });
    } finally {
      for (const owned of [grey, outlines, ids]) owned.delete();
    }
  }

  dispose(): void {
    this.aruco.delete();
    this.dictionary.delete();
  }
}
