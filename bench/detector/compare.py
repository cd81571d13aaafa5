"""Runs both detectors on one core and prints a table: compare.py DATA DETECTOR, as `run` calls it."""
import json
import subprocess
import sys
import time
from pathlib import Path

import cv2
import numpy as np

import pictures
import rendered
from pictures import Picture

Found = list[tuple[int, np.ndarray]]


def kiseki(process: subprocess.Popen, picture: Picture) -> tuple[Found, float]:
    height, width = picture.pixels.shape
    process.stdin.write(f"{width} {height} {picture.dictionary}\n".encode() + picture.pixels.tobytes())
    process.stdin.flush()
    answer = json.loads(process.stdout.readline())
    return [(m["ID"], np.array([[p["X"], p["Y"]] for p in m["Corners"]])) for m in answer["markers"] or []], answer["seconds"]


def opencv(picture: Picture, tuned: bool) -> tuple[Found, float]:
    """Runs detectMarkers with its defaults, or tuned to be quicker and to find blurred markers and narrow margins."""
    settings = cv2.aruco.DetectorParameters_create()
    if tuned:
        settings.adaptiveThreshWinSizeMin, settings.adaptiveThreshWinSizeStep = 7, 16
        settings.minMarkerPerimeterRate = 36 / max(picture.pixels.shape)
        settings.polygonalApproxAccuracyRate = 0.05
        settings.minMarkerDistanceRate = 0.005
        settings.minDistanceToBorder = 1
        settings.perspectiveRemoveIgnoredMarginPerCell = 0.25
    dictionary = cv2.aruco.getPredefinedDictionary(picture.dictionary)
    start = time.process_time()
    corners, ids, _ = cv2.aruco.detectMarkers(picture.pixels, dictionary, parameters=settings)
    seconds = time.process_time() - start
    return [(int(ids[i, 0]), outline[0]) for i, outline in enumerate(corners)], seconds


def judge(found: Found, truth: dict) -> tuple[set[int], set[int]]:
    """Returns the true ids and the false ones. A marker is false too if it is not where the truth has it."""
    def true(marker: int, corners: np.ndarray) -> bool:
        if marker not in truth or truth[marker] is None:
            return marker in truth
        return np.linalg.norm(corners.mean(axis=0) - truth[marker].mean(axis=0)) < np.ptp(corners, axis=0).max() / 2
    return {m for m, corners in found if true(m, corners)}, {m for m, corners in found if not true(m, corners)}


def main() -> None:
    cv2.setNumThreads(1)
    data = Path(sys.argv[1])
    if not data.is_dir():
        print(f"{data} is absent, so only rendered pictures are compared", file=sys.stderr)
    print("Each cell has Kiseki, OpenCV with its defaults, and OpenCV tuned.\n")
    print("| Pictures | Markers found | Found only by OpenCV | False ids | Milliseconds a picture |\n| --- | --- | --- | --- | --- |")
    with subprocess.Popen([sys.argv[2]], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for name, group in ((pictures.sets(data) if data.is_dir() else {}) | rendered.sets()).items():
            rows, missed = [], 0
            for picture in group:
                results = [kiseki(process, picture), opencv(picture, False), opencv(picture, True)]
                true, false = zip(*(judge(found, picture.truth) for found, _ in results))
                missed += len((true[1] | true[2]) - true[0])
                rows.append([list(map(len, true)), list(map(len, false)), [1000 * seconds for _, seconds in results]])
            found, wrong, spent = np.sum(rows, axis=0)
            found, wrong, spent = (" / ".join(f"{x:.{digits}f}" for x in xs) for xs, digits in ((found, 0), (wrong, 0), (spent / len(rows), 1)))
            print(f"| {name} | {found} | {missed} | {wrong} | {spent} |", flush=True)


if __name__ == "__main__":
    main()
