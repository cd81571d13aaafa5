"""Runs the commands and their baselines, and prints the tables: compare.py DATA ROOMS WORK [PATTERN...], as `run` calls it."""
import functools
import os
import re
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from score import Take, read_markers, score_room, score_walk

BENCH = Path(__file__).resolve().parent.parent
sys.path.append(str(BENCH / "tracker"))
from board import board_as_target

SHEET = BENCH.parent / "tracker/targets/anchor.json"
# --start gives the poses of this many seconds, which are not scored.
GIVEN = 2
WORKERS = ThreadPoolExecutor(2)


class Failure(Exception):
    """A command failed. Its row says so, and the others are still measured."""


def run(*command: object) -> tuple[str, float]:
    """Returns what a command prints, and its processor time with that of its children."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL, stdout=out, stderr=log)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        out.seek(0)
        log.seek(0)
        if process.returncode:
            raise Failure(log.read().strip().rpartition("\n")[2])
        return out.read(), usage.ru_utime + usage.ru_stime


def once(method):
    """Caches a method's results. A thread that asks for one that is being made waits for it."""
    cached, locks = functools.cache(method), {}

    def wait(*arguments):
        with locks.setdefault(arguments, threading.Lock()):
            return cached(*arguments)
    return wait


@dataclass(frozen=True)
class Source:
    """A video or a folder of photos, and what is known of it."""
    video: Path
    camera: Path
    truth: Path | None = None
    imu: Path | None = None
    room: Path | None = None


@dataclass(frozen=True)
class Bench:
    data: Path
    rooms: Path
    work: Path

    def scratch(self, name: str, text: str = "") -> Path:
        """Returns a new file, in a folder of its own."""
        path = Path(tempfile.mkdtemp(dir=self.work)) / name
        if text:
            path.write_text(text)
        return path

    @once
    def source(self, name: str) -> Source:
        folder = self.data / name
        match name:
            case "room/walk" | "room/survey":
                return Source(folder.with_suffix(".mp4"), folder.with_name("camera.yml"), folder.with_suffix(".truth.csv"),
                              folder.with_suffix(".imu.csv"), folder.with_name("room.json"))
            case "room/real/turning":
                return Source(folder.with_suffix(".mp4"), folder.with_name("camera.yml"), folder.with_suffix(".truth.csv"))
            case "photos/table-markers":
                return Source(folder, folder / "camera.yml")
            case "photos/handheld-board":
                # This has no truth. The reference is what `mrrecord track` makes of all 18 markers, of which the locator
                # is not told. OpenCV's poses agree with that to a few millimetres, but are 9 cm off in two frames.
                source, board = Source(folder / "chessboard.avi", folder / "intrinsics.yml", self.scratch("reference.csv")), self.scratch("board.json")
                board_as_target(folder / "chessboardinfo_meters.yml", board)
                run(self.work / "mrrecord", "track", source.video, "--camera", source.camera, "--target", board, "-o", source.truth)
                Take.read(source.truth).inverse().write(source.truth)
                return source
        folder = self.rooms / name
        if not (folder / "done").exists():
            print(f"rendering {folder}", file=sys.stderr)
            run(self.work / "render", name, folder)
            (folder / "done").touch()
        return Source(*(folder / file for file in ("video.mp4", "camera.yml", "truth.csv", "imu.csv", "room.json")))

    @once
    def slowed(self, video: Path, step: int) -> Path:
        """Returns a video with every so many frames of another, without further loss."""
        if step == 1:
            return video
        slow = self.scratch(video.name)
        run("ffmpeg", "-v", "error", "-i", video, "-vf", f"framestep={step}", "-c:v", "libx264", "-preset", "ultrafast", "-qp", 0, slow)
        return slow

    @once
    def markers_alone(self, source: Source, anchor: Path) -> tuple[Take, float]:
        """Returns the camera's poses by the usual OpenCV recipe, and its processor time."""
        text, seconds = run(sys.executable, "-B", BENCH / "tracker/opencv_track.py", source.video, source.camera, anchor)
        return Take.read(self.scratch("markers.csv", text)).inverse(), seconds

    @once
    def surveyed(self, name: str, given: str) -> tuple[Path, str, float]:
        """Returns the room's file, the command's report and its processor time."""
        source, room = self.source(name), self.scratch("room.json")
        flags = ["--imu", source.imu] if "IMU" in given else ["--dictionary", "ARUCO_ORIGINAL", "--marker-size", "30mm"] if "30 mm" in given else []
        return room, *run(self.work / "mrrecord", "survey", source.video, "--camera", source.camera, *flags, "-o", room)

    def walk(self, name: str, given: str) -> list[list[str]]:
        """Returns the cells of our row and of the baseline's."""
        source, rate = self.source(name), re.search(r"(\d+) fps", given)
        step, truth = 30 // int(rate[1]) if rate else 1, Take.read(source.truth)
        flags = ["--imu", source.imu] if "IMU" in given else []
        if "--start" in given:
            flags += ["--start", source.truth]
            baseline, baseline_seconds = Take(truth.rows[truth.times < GIVEN]), 0.0
        else:
            anchor = self.surveyed("room/survey", "The IMU")[0] if "surveyed" in given else SHEET
            flags += ["--anchor", anchor] if anchor != SHEET else []
            baseline, baseline_seconds = self.markers_alone(source, anchor)
        output = self.scratch("take.csv")
        _, seconds = run(self.work / "mrrecord", "locate", self.slowed(source.video, step), "--camera", source.camera, *flags, "-o", output)
        ours, frames = Take.read(output), truth.rows[np.round(truth.times * 30) % step == 0]
        # The sheet is first seen when either method sees it.
        first = GIVEN if "--start" in given else min([ours.times[0], *baseline.times[:1]])
        scored = Take(frames[frames[:, 0] > first - 1e-3])
        camera = cv2.FileStorage(str(source.camera), cv2.FILE_STORAGE_READ)
        focal = camera.getNode("camera_matrix").mat()[0, 0]
        return [
            ["Kiseki", f"{1000 * seconds / len(frames):.1f}", *score_walk(ours, scored, focal, hold=False)],
            ["Markers alone" if baseline_seconds else "The start, held", f"{1000 * baseline_seconds / len(truth.rows):.1f}" if baseline_seconds else "",
             *score_walk(baseline, scored, focal, hold=True)],
        ]

    def survey(self, name: str, given: str) -> list[list[str]]:
        """Returns the cells of our row and of the baseline's."""
        source = self.source(name)
        room, _, seconds = self.surveyed(name, given)
        markers = ("5X5_50", 0.06, SHEET) if source.room else ("ARUCO_ORIGINAL", 0.03)
        text, baseline_seconds = run(sys.executable, "-B", BENCH / "rooms/opencv_survey.py", source.video, source.camera, *markers)
        truth = source.room and read_markers(source.room)
        return [["Kiseki", f"{seconds:.1f}", *score_room(read_markers(room), truth)],
                ["Markers alone", f"{baseline_seconds:.1f}", *score_room(read_markers(self.scratch("room.json", text)), truth)]]


def table(title: str, columns: list[str], rows: list[tuple[str, str]], measure) -> bool:
    """Prints a table row by row, and returns whether all its commands ran."""
    def line(*cells: str) -> None:
        print("|", " | ".join([*cells, *[""] * (len(columns) - len(cells))]), "|", flush=True)

    if rows:
        print(f"\n### {title}\n")
        line(*columns)
        line(*["---"] * len(columns))
    ran = True
    for (name, given), job in [(row, WORKERS.submit(measure, *row)) for row in rows]:
        try:
            ours, baseline = job.result()
        except Failure as failure:
            line(f"`{name}`", given, f"failed: {failure}")
            ran = False
            continue
        line(f"`{name}`", given, *ours)
        line("", "", *baseline)
    return ran


def main(data: str, rooms: str, work: str, *patterns: str) -> None:
    bench = Bench(Path(data), Path(rooms), Path(work))
    if not bench.data.is_dir():
        print(f"{data} is absent, so only the rendered rooms are measured", file=sys.stderr)

    def chosen(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
        return [row for row in rows if ("/" not in row[0] or bench.data.is_dir())
                and any(re.search(pattern, " ".join(row)) for pattern in patterns or [""])]

    given = [("room/walk", "The sheet, the IMU"), ("room/walk", "The sheet alone"), ("room/walk", "A surveyed room, the IMU"), ("room/real/turning", "`--start`")]
    walks = {
        "The given videos": chosen([*given, ("photos/handheld-board", "`--start`")]),
        "At lower frame rates": chosen([(name, f"{what}, {rate} fps") for rate in (15, 10) for name, what in given]),
        "Rendered rooms": chosen([(name, what) for name in ("gallery", "hard", "classroom", "portrait") for what in ("The sheet, the IMU", "The sheet alone")]),
    }
    surveys = chosen([("room/survey", "The IMU"), ("room/survey", "The video alone"), ("photos/table-markers", "30 mm markers"), ("portrait", "The IMU"), ("faults", "The IMU")])
    if not surveys and not any(walks.values()):
        sys.exit(f"no row matches {' or '.join(patterns)}")

    columns = ["Video", "Given", "Method", "ms a frame", "Frames with a pose", "Median", "95th percentile", "Largest", "Rotation",
               "A point 1 m ahead", "Its tremble at rest", "Its largest jump"]
    ran = [table(title, columns, rows, bench.walk) for title, rows in walks.items()]
    ran.append(table("Surveys", ["Source", "Given", "Method", "Seconds", "Markers", "Median corner", "Worst corner", "Flat to (RMS)"], surveys, bench.survey))
    if ("faults", "The IMU") in surveys and ran[-1]:
        print("\nIn `faults`, sheet 2 moves, sheet 3 hangs twice and sheet 5 is seen only from afar. The survey says:\n")
        room, report, _ = bench.surveyed("faults", "The IMU")
        print("```", report.replace(f"{room.parent}/", "").rstrip(), "```", sep="\n")
    print("\nTimes are processor time, with decoding. A baseline holds its last pose where it has none, and that is scored.",
          f"Rotation and the point ahead are medians. The {GIVEN} s that `--start` gives are not scored.")
    sys.exit(not all(ran))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    finally:
        WORKERS.shutdown(cancel_futures=True)
