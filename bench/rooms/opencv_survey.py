"""A survey by markers alone, as a baseline: each picture's pose from the markers that are known so far, and
each new marker's from the picture that shows it largest. It cannot join markers that are never seen together.

usage: /usr/bin/python3 opencv_survey.py VIDEO|FOLDER CAMERA.yml DICTIONARY SIZE [ANCHOR.json] >room.json
"""
import json
import sys
from pathlib import Path

import cv2
import numpy as np

from score import read_markers


def pictures(source: Path):
    if source.is_dir():
        yield from (cv2.imread(str(path)) for path in sorted(source.glob("*.jpg")))
        return
    video = cv2.VideoCapture(str(source))
    while (frame := video.read()[1]) is not None:
        yield frame
        for _ in range(4):
            video.grab()


def main(source: str, camera_path: str, dictionary_name: str, size: str, anchor: str = "") -> None:
    cv2.setNumThreads(1)
    camera = cv2.FileStorage(camera_path, cv2.FILE_STORAGE_READ)
    lens = [camera.getNode(key).mat() for key in ("camera_matrix", "distortion_coefficients")]
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, "DICT_" + dictionary_name))
    settings = cv2.aruco.DetectorParameters_create()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    views = []
    for picture in pictures(Path(source)):
        found, ids, _ = cv2.aruco.detectMarkers(picture, dictionary, parameters=settings)
        if ids is not None:
            views.append({int(i): corners[0] for i, corners in zip(ids[:, 0], found)})

    def pose(points: np.ndarray, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, turn, shift = cv2.solvePnP(points, pixels.astype(float), *lens)
        return cv2.Rodrigues(turn)[0], shift[:, 0]

    square = float(size) / 2 * np.array([[-1, 1, 0], [1, 1, 0], [1, -1, 0], [-1, -1, 0]])
    known = read_markers(Path(anchor)) if anchor else {min(views[0]): square}
    while choices := [(view, i) for view in views if view.keys() & known for i in view.keys() - known]:
        view, new = max(choices, key=lambda choice: cv2.contourArea(choice[0][choice[1]]))
        shared = sorted(view.keys() & known)
        room_turn, room_shift = pose(np.vstack([known[i] for i in shared]), np.vstack([view[i] for i in shared]))
        turn, shift = pose(square, view[new])
        known[new] = (square @ turn.T + shift - room_shift) @ room_turn
    print(json.dumps({"markers": [{"id": i, "corners": corners.tolist()} for i, corners in known.items()]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
