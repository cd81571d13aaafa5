"""Runs both trackers on one core and prints a table: compare.py DATA WORK, as `run` calls it."""
import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path

from board import board_as_target
from edge_residual import edge_residual
from score_take import score

RECIPE = [sys.executable, Path(__file__).with_name("opencv_track.py")]
REFINEMENTS = ("NONE", "SUBPIX", "CONTOUR")


def run(*command: object) -> tuple[subprocess.CompletedProcess, float]:
    """Returns the finished process and its processor time."""
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    before = spent()
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True), spent() - before


def both(work: Path, name: str, video: Path, camera: Path, target: Path) -> list[Path]:
    """Prints the times, with the recipe at its quickest, and returns our take, ours with no rolling shutter, and the recipe's three."""
    takes, frame_times, totals = [work / "ours.csv"], [], []
    for refinement in REFINEMENTS:
        done, total = run(*RECIPE, video, camera, target, refinement)
        takes.append(work / f"{refinement}.csv")
        takes[-1].write_text(done.stdout)
        frame_times.append(float(re.search(r"([\d.]+) ms a frame", done.stderr)[1]))
        totals.append(total)
    track = work / "mrrecord", "track", video, "--camera", camera, "--target", target
    runs = [run(*track, "-o", takes[0]) for _ in REFINEMENTS]
    total = min(seconds for _, seconds in runs)
    takes.insert(1, work / "no-shutter.csv")
    run(*track, "--readout", 0, "-o", takes[1])
    frames, _ = run(work / "frames", "-test.run=^$", f"-test.bench=Frame/{name}", "-test.benchtime=3x")
    frame = float(re.search(r"([\d.]+) cpu-ms/frame", frames.stdout)[1])
    print(f"{name}: {runs[0][0].stdout.splitlines()[-1]}")
    print(f"  a frame: {frame:.2f} ms against {min(frame_times):.2f} ms, {min(frame_times) / frame:.1f} times less")
    print(f"  process: {total:.2f} s against {min(totals):.2f} s, {min(totals) / total:.1f} times less")
    return takes


def main(data: Path, work: Path) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    cube, hand = data / "cube", data / "photos/handheld-board"
    for name in ("hand-webcam", "hand-phone", "circle", "tumble", "one-face"):
        for take in both(work, name, cube / f"{name}.mp4", cube / "camera.yml", cube / "cube.json"):
            print(f"  {take.stem:10}", json.dumps(score(take, cube / f"{name}.truth.csv")))
    board_as_target(hand / "chessboardinfo_meters.yml", work / "board.json")
    inputs = hand / "chessboard.avi", hand / "intrinsics.yml", work / "board.json"
    for take in both(work, "handheld", *inputs):
        print(f"  {take.stem:10}", json.dumps(edge_residual(take, *inputs)))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
