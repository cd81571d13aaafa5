"""The pictures of ../shared/data, each with what is known to be in it."""
import json
import re
from pathlib import Path
from typing import Iterator, NamedTuple

import cv2
import numpy as np

DICTIONARIES = 21
FAMILIES = [3, 7, 11, 15, 16, 17, 18, 19, 20]  # the largest dictionary of each


class Picture(NamedTuple):
    pixels: np.ndarray
    dictionary: int
    # The ids that may be in it, each with its corners, or with None where those are not known.
    truth: dict


def frames(path: Path, every: int = 1) -> Iterator[tuple[int, np.ndarray]]:
    video = cv2.VideoCapture(str(path))
    for index, _ in enumerate(iter(video.grab, False)):
        if index % every == 0:
            yield index, cv2.cvtColor(video.retrieve()[1], cv2.COLOR_BGR2GRAY)


def photos(folder: Path, pattern: str, dictionary: int, ids) -> Iterator[Picture]:
    for path in sorted(folder.glob(pattern)):
        yield Picture(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), dictionary, dict.fromkeys(ids))


def samples(folder: Path) -> Iterator[Picture]:
    yield from photos(folder, "single*", cv2.aruco.DICT_6X6_250, (23, 40, 62, 98, 124, 203))
    yield from photos(folder, "[ci]*.jpg", cv2.aruco.DICT_6X6_250, range(17))


def board(folder: Path) -> Iterator[Picture]:
    ids = [int(word) for word in re.findall(r"\bid: *(\d+)", (folder / "chessboardinfo_meters.yml").read_text())]
    for _, frame in frames(folder / "chessboard.avi"):
        yield Picture(frame, cv2.aruco.DICT_ARUCO_ORIGINAL, dict.fromkeys(ids))


def without_markers(data: Path) -> Iterator[Picture]:
    """Yields each photo once for every family of dictionaries, and the video's frames for each in turn."""
    for dictionary in FAMILIES:
        yield from photos(data / "photos/chessboard", "*.jpg", dictionary, ())
    for index, frame in frames(data / "room/real/turning.mp4"):
        yield Picture(frame, FAMILIES[index % len(FAMILIES)], {})


def video_frames(folder: Path, target: str, names: list[str], every: int, moving_camera: bool) -> Iterator[Picture]:
    """Yields frames of rendered videos, with the corners that their true poses give."""
    camera = cv2.FileStorage(str(folder / "camera.yml"), cv2.FILE_STORAGE_READ)
    lens = camera.getNode("camera_matrix").mat(), camera.getNode("distortion_coefficients").mat()
    markers = json.loads((folder / target).read_text())["markers"]
    for name in names:
        poses = np.loadtxt(folder / f"{name}.truth.csv", delimiter=",", skiprows=1, usecols=range(1, 8))
        for index, frame in frames(folder / f"{name}.mp4", every):
            position, axis, w = poses[index, :3], poses[index, 3:6], poses[index, 6]
            length = np.linalg.norm(axis) + 1e-12
            rotation = cv2.Rodrigues(axis / length * 2 * np.arctan2(length, w))[0]
            truth = {}
            for marker in markers:
                corners = np.array(marker["corners"])
                seen = (corners - position) @ rotation if moving_camera else corners @ rotation.T + position
                truth[marker["id"]] = cv2.projectPoints(seen * [1, -1, -1], np.zeros(3), np.zeros(3), *lens)[0][:, 0]
            yield Picture(frame, cv2.aruco.DICT_5X5_50, truth)


def sets(data: Path) -> dict[str, Iterator[Picture]]:
    return {
        "photos/markers": samples(data / "photos/markers"),
        "photos/table-markers": photos(data / "photos/table-markers", "*.jpg", cv2.aruco.DICT_ARUCO_ORIGINAL, range(12)),
        "photos/handheld-board": board(data / "photos/handheld-board"),
        "no markers": without_markers(data),
        "cube": video_frames(data / "cube", "cube.json", ["hand-webcam", "hand-phone", "circle", "tumble", "one-face"], 5, False),
        "room": video_frames(data / "room", "room.json", ["walk", "survey"], 10, True),
    }
