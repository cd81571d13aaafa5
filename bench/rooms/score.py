"""Scores a camera's take against its true poses, and a room's markers against theirs. Nothing is aligned first."""
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

COLUMNS = "t", "x", "y", "z", "qx", "qy", "qz", "qw"
AHEAD = np.array([0.0, 0.0, -1.0])


@dataclass
class Take:
    """Rows of a time, a position and a quaternion."""
    rows: np.ndarray

    @staticmethod
    def read(path: Path) -> "Take":
        header, *lines = (line.split(",") for line in path.read_text().splitlines() if line and not line.startswith("#"))
        return Take(np.array([[float(line[header.index(name)]) for name in COLUMNS] for line in lines]).reshape(-1, 8))

    def write(self, path: Path) -> Path:
        np.savetxt(path, self.rows, "%.6f", ",", header=",".join(COLUMNS), comments="")
        return path

    @property
    def times(self) -> np.ndarray:
        return self.rows[:, 0]

    @property
    def positions(self) -> np.ndarray:
        return self.rows[:, 1:4]

    @property
    def rotations(self) -> Rotation:
        return Rotation.from_quat(self.rows[:, 4:])

    def inverse(self) -> "Take":
        if not len(self.rows):
            return self
        back = self.rotations.inv()
        return Take(np.column_stack([self.times, -back.apply(self.positions), back.as_quat()]))

    def at(self, times: np.ndarray) -> tuple["Take", np.ndarray]:
        """Returns the last pose at each of the times, and which of those are of that very time."""
        slack = 0.004
        last = np.searchsorted(self.times, times + slack) - 1
        return Take(self.rows[last]), (last >= 0) & (np.abs(self.times[last] - times) < slack)


def score_walk(take: Take, truth: Take, focal: float, hold: bool) -> list[str]:
    """Returns the cells of a row. With hold, a frame without a pose is scored with the last one."""
    if not len(take.rows):
        return ["0%"]
    poses, located = take.at(truth.times)
    scored = truth.times >= take.times[0] - 1e-3 if hold else located
    if not scored.any():
        return ["0%"]
    poses, truth = Take(poses.rows[scored]), Take(truth.rows[scored])
    mm = 1000 * np.linalg.norm(poses.positions - truth.positions, axis=1)
    degrees = np.degrees((poses.rotations.inv() * truth.rotations).magnitude())

    # The point that is truly 1 m ahead of the camera, in the frame of the camera as it was reported.
    drawn = poses.rotations.inv().apply(truth.positions + truth.rotations.apply(AHEAD) - poses.positions)
    in_front = drawn[:, 2:] < -1e-3
    pixels = np.where(in_front, focal * drawn[:, :2] / np.maximum(-drawn[:, 2:], 1e-3), 1e9)
    follows = np.diff(np.flatnonzero(scored)) == 1
    # The camera rests in the longest stretch of one true pose, if that lasts a second.
    resting = max(np.split(np.arange(len(mm)), 1 + np.flatnonzero(np.diff(truth.rows[:, 1:], axis=0).any(1))), key=len)
    rests = np.ptp(truth.times[resting]) >= 1 and located[scored][resting].all()

    def both(figure) -> str:
        millimetres, px = figure(1000 * (drawn - AHEAD)), figure(pixels)
        return f"{short(millimetres)} mm, " + (f"{short(px)} px" if px < 1e4 else "out of view")

    def lengths(vectors: np.ndarray) -> np.ndarray:
        return np.linalg.norm(vectors, axis=1)

    return [
        f"{np.floor(1000 * located.mean()) / 10:g}%", *(f"{short(x)} mm" for x in np.percentile(mm, [50, 95, 100])), f"{short(np.median(degrees))}°",
        both(lambda errors: np.median(lengths(errors))),
        both(lambda errors: np.sqrt(errors[resting].var(0).sum())) if rests else "",
        both(lambda errors: lengths(np.diff(errors, axis=0))[follows].max(initial=0)),
    ]


def short(x: float) -> str:
    """Rounds to two figures, or to a whole number."""
    return f"{x:.0f}" if x >= 9.95 else f"{x:.1f}" if x >= 0.995 else f"{x:.2f}"


def read_markers(path: Path) -> dict[int, np.ndarray]:
    return {marker["id"]: np.array(marker["corners"]) for marker in json.loads(path.read_text())["markers"]}


def score_room(found: dict[int, np.ndarray], truth: dict[int, np.ndarray] | None) -> list[str]:
    """Returns the cells of a row. Markers without a truth lie on a table, and are scored by how flat they are."""
    if not found:
        return ["0"]
    if truth is None:
        corners = np.vstack(list(found.values()))
        flatness = np.linalg.svd(corners - corners.mean(0), compute_uv=False)[2] / np.sqrt(len(corners))
        return [str(len(found)), "", "", f"{short(1000 * flatness)} mm"]
    mm = 1000 * np.concatenate([np.linalg.norm(corners - truth[i], axis=1) for i, corners in found.items()])
    return [f"{len(found)} of {len(truth)}", f"{short(np.median(mm))} mm", f"{short(mm.max())} mm", ""]
