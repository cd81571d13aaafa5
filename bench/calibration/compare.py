"""Runs both calibrations on each set of pictures and prints a table: compare.py PHOTOS WORK, as `run` calls it."""
import re
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

import cv2
import numpy as np

import opencv_calibrate as recipe

# The corners of the markers of `mrrecord print board`, in millimetres.
DEFAULT_BOARD = {20 + i: [(i % 5 * 37.5 + x, i // 5 * 37.5 + y, 0) for x, y in ((0, 0), (30, 0), (30, 30), (0, 30))] for i in range(30)}


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def load(path: Path) -> tuple[np.ndarray, np.ndarray, bool]:
    """Reads a camera file with OpenCV, which also shows that it can."""
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    return file.getNode("camera_matrix").mat(), file.getNode("distortion_coefficients").mat(), not file.getNode("distortion_model").empty()


def lens_error(camera: tuple, truth: tuple) -> float:
    """Returns how far apart two cameras show the same rays, over the middle four fifths of a 640x480 picture each way."""
    def project(rays: np.ndarray, matrix: np.ndarray, distortion: np.ndarray, fisheye: bool) -> np.ndarray:
        return (cv2.fisheye if fisheye else cv2).projectPoints(rays, np.zeros(3), np.zeros(3), matrix, distortion)[0]
    pixels = np.float64([[(64 * x, 48 * y)] for x in range(1, 10) for y in range(1, 10)])
    rays = cv2.convertPointsToHomogeneous((cv2.fisheye if truth[2] else cv2).undistortPoints(pixels, truth[0], truth[1]))
    return float(np.sqrt(2 * np.mean((project(rays, *camera) - project(rays, *truth)) ** 2)))


def compare(work: Path, name: str, source: Path, find: recipe.Finder, truth: tuple | None = None, flags: tuple = ()) -> None:
    def row(who: str, camera: tuple, error: float, views: int, spent: float, note: str = "") -> None:
        focal = camera[0][0, 0]
        against = f" ({100 * (focal / truth[0][0, 0] - 1):+.2f}%), lens {lens_error(camera, truth):5.2f} px" if truth else ""
        print(f"  {who:20} {views:2} views, error {error:.2f} px, fx {focal:.1f}{against}, {spent:.2f} s  {note}", flush=True)

    print(name)
    for extra in [()] if source.is_dir() else [(), ("--readout", "0")]:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        out = run(work / "mrrecord", "calibrate", source, "-o", work / "ours.yml", *flags, *extra)
        spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        views, error = re.search(r"from (\d+) views, error ([\d.]+)", out).groups()
        row(" ".join(("Kiseki", *extra)), load(work / "ours.yml"), float(error), int(views), spent, "" if source.is_dir() else out.splitlines()[-1])
    fisheye, before = bool(truth and truth[2]), time.process_time()
    matrix, distortion, error, views = recipe.calibrate(source, find, fisheye)
    row("OpenCV", (matrix, distortion, fisheye), error, views, time.process_time() - before)


def real(work: Path, photos: Path) -> None:
    compare(work, "real chessboard photos", photos / "chessboard", recipe.chessboard)
    (work / "charuco").mkdir()
    for path in photos.glob("markers/img_0*.jpg"):
        shutil.copy(path, work / "charuco")
    compare(work, "real ChArUco photos", work / "charuco", recipe.charuco)
    board = photos / "handheld-board/chessboardinfo_meters.yml"
    entries = re.findall(r"id:(\d+), corners:([^}]*)", board.read_text())
    places = {int(id): np.float32(re.findall(r"[-+.\de]+", corners)).reshape(4, 3) for id, corners in entries}
    find = recipe.markers(cv2.aruco.DICT_ARUCO_ORIGINAL, places)
    compare(work, "real hand-held video", photos / "handheld-board/chessboard.avi", find, flags=("--target", board))


def rendered(work: Path) -> None:
    raw, truth = work / "board.y4m", work / "board.y4m.yml"
    for lens in ("webcam", "wide", "fisheye"):
        run(work / "render", "-lens", lens, "-fps", 2, "-frames", 20, raw)
        (work / lens).mkdir()
        run("ffmpeg", "-i", raw, "-q:v", 3, work / lens / "%02d.jpg")
        compare(work, f"rendered chessboard photos, {lens} lens", work / lens, recipe.chessboard, load(truth))
    for board, find in (("chess", recipe.chessboard), ("markers", recipe.markers(cv2.aruco.DICT_5X5_50, DEFAULT_BOARD))):
        for readout in ("0", "30ms"):
            run(work / "render", "-board", board, "-readout", readout, "-exposure", "8ms", raw)
            run("ffmpeg", "-y", "-i", raw, "-crf", 23, work / "board.mp4")
            compare(work, f"rendered video, {board}, readout {readout}", work / "board.mp4", find, load(truth))


if __name__ == "__main__":
    photos, work = map(Path, sys.argv[1:])
    if photos.is_dir():
        real(work, photos)
    else:
        print(f"skipped: the real pictures in {photos} are absent", file=sys.stderr)
    rendered(work)
