"""Calibrates with OpenCV in the usual way, on one core."""
from collections.abc import Callable, Iterator
from pathlib import Path

import cv2
import numpy as np

cv2.setNumThreads(1)
STOP = (cv2.TERM_CRITERIA_EPS + cv2.TERM_CRITERIA_MAX_ITER, 60, 1e-6)
# A finder returns the board's points and their pixels in a picture, or None.
Finder = Callable[[np.ndarray], tuple | None]


def pictures(source: Path) -> Iterator[np.ndarray]:
    """Yields a folder's photos, or five frames a second of a video."""
    if source.is_dir():
        yield from (cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in sorted(source.glob("*.jpg")))
        return
    video, count = cv2.VideoCapture(str(source)), 0
    step = round(video.get(cv2.CAP_PROP_FPS) / 5)
    while video.grab():
        if count % step == 0:
            yield cv2.cvtColor(video.retrieve()[1], cv2.COLOR_BGR2GRAY)
        count += 1


def chessboard(picture: np.ndarray) -> tuple | None:
    """Finds a board of 9x6 corners. The small window for cornerSubPix is more exact here than the samples' 11x11."""
    found, corners = cv2.findChessboardCorners(picture, (9, 6))
    if not found:
        return None
    return [(x, y, 0) for y in range(6) for x in range(9)], cv2.cornerSubPix(picture, corners, (5, 5), (-1, -1), STOP)


def charuco(picture: np.ndarray) -> tuple | None:
    """Finds the ChArUco board of OpenCV's tutorial."""
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_6X6_250)
    board = cv2.aruco.CharucoBoard_create(5, 7, 0.04, 0.02, dictionary)
    markers, ids, _ = cv2.aruco.detectMarkers(picture, dictionary)
    _, corners, which = cv2.aruco.interpolateCornersCharuco(markers, ids, picture, board)
    return board.chessboardCorners[which.ravel()], corners


def markers(dictionary: int, places: dict[int, list]) -> Finder:
    """Returns a finder of a board whose markers have their corners at the given places."""
    settings = cv2.aruco.DetectorParameters_create()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX

    def find(picture: np.ndarray) -> tuple | None:
        corners, ids, _ = cv2.aruco.detectMarkers(picture, cv2.aruco.getPredefinedDictionary(dictionary), parameters=settings)
        seen = [(places[int(id)], pixels) for id, pixels in zip([] if ids is None else ids.ravel(), corners) if id in places]
        if len(seen) < 4:
            return None
        # One misread marker would ruin the least-squares fit, so drop corners that are far off the board's plane.
        points, pixels = (np.float32(part).reshape(4 * len(seen), -1) for part in zip(*seen))
        kept = cv2.findHomography(points[:, :2].copy(), pixels, cv2.RANSAC, 30)[1].ravel() == 1
        return points[kept], pixels[kept]
    return find


def calibrate(source: Path, find: Finder, fisheye: bool) -> tuple[np.ndarray, np.ndarray, float, int]:
    """Returns the camera matrix, the distortion, the reprojection error and the number of views."""
    points, pixels = [], []
    for picture in pictures(source):
        size, view = picture.shape[::-1], find(picture)
        if view:
            points.append(np.float32(view[0]).reshape(1, -1, 3))
            pixels.append(np.float32(view[1]).reshape(1, -1, 2))
    if fisheye:
        flags = cv2.fisheye.CALIB_RECOMPUTE_EXTRINSIC + cv2.fisheye.CALIB_FIX_SKEW
        error, matrix, distortion, _, _ = cv2.fisheye.calibrate(points, pixels, size, None, None, flags=flags, criteria=STOP)
    else:
        error, matrix, distortion, _, _ = cv2.calibrateCamera(points, pixels, size, None, None, flags=cv2.CALIB_USE_LU)
    return matrix, distortion, error, len(points)
