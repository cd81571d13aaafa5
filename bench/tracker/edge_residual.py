"""Judges a take of a video that has no truth, by the same measure whichever tracker made it."""
import json
from pathlib import Path

import cv2
import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from opencv_track import TO_SCENE

OFFSETS = np.linspace(-3, 3, 25)


def cell_edges(target: dict) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the middle of each black-white edge, a short way towards its white side, and one along it."""
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, "DICT_" + target["dictionary"]))
    size, edges = dictionary.markerSize + 2, []
    for marker in target["markers"]:
        corners = np.array(marker["corners"])
        right, down = (corners[[1, 3]] - corners[0]) / size
        white = np.pad(cv2.aruco.drawMarker(dictionary, marker["id"], size) // 255, 1, constant_values=1).astype(int)
        for cells, across, along in ((white, right, down), (white.T, down, right)):
            steps = np.diff(cells[1:-1], axis=1)
            edges += [(corners[0] + i * across + (lane + 0.5) * along, steps[lane, i] * across / 10, along / 10)
                      for lane, i in np.argwhere(steps)]
    return tuple(map(np.array, zip(*edges)))


def edge_residual(take: Path, video: Path, camera: Path, target: Path) -> dict[str, float]:
    """Gives the median over frames of the RMS distance from each projected edge to the steepest rise
    near it, the median change of velocity between frames, and the largest turn between frames."""
    storage = cv2.FileStorage(str(camera), cv2.FILE_STORAGE_READ)
    lens = [storage.getNode(key).mat() for key in ("camera_matrix", "distortion_coefficients")]
    middle, to_white, along = cell_edges(json.loads(target.read_text()))
    rows, decoder, residuals = np.loadtxt(take, delimiter=",", skiprows=1), cv2.VideoCapture(str(video)), []
    frames = []
    while (frame := decoder.read()[1]) is not None:
        frames.append(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY))
    for row in rows:
        turn, shift = cv2.Rodrigues(TO_SCENE @ Rotation.from_quat(row[4:8]).as_matrix())[0], TO_SCENE @ row[1:4]
        at, white, ahead = (cv2.projectPoints(p, turn, shift, *lens)[0][:, 0] for p in (middle, middle + to_white, middle + along))
        normal = (ahead - at)[:, ::-1] * (1, -1)
        normal *= (np.sign((normal * (white - at)).sum(1)) / np.linalg.norm(normal, axis=1))[:, None]
        x, y = np.moveaxis(at[:, None] + OFFSETS[:, None] * normal[:, None], 2, 0)
        frame = frames[round(row[0] * decoder.get(cv2.CAP_PROP_FPS))]
        rise = np.gradient(map_coordinates(frame, (y, x), float, order=1, mode="nearest"), axis=1).clip(1e-3) ** 2
        found = (rise * OFFSETS).sum(1) / rise.sum(1)
        residuals.append(np.sqrt(np.mean(found**2)))
    turns = Rotation.from_quat(rows[:, 4:8])
    figures = {
        "frames": len(rows), "residual_px": np.median(residuals),
        "jitter_mm": 1000 * np.median(np.linalg.norm(np.diff(rows[:, 1:4], 2, axis=0), axis=1)),
        "max_turn_deg": np.degrees((turns[1:] * turns[:-1].inv()).magnitude().max()),
    }
    return {name: round(float(value), 3) for name, value in figures.items()}
