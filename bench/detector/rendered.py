"""Hard cases, rendered from OpenCV's own drawings of the markers of all its dictionaries."""
from typing import Iterator

import cv2
import numpy as np

from pictures import DICTIONARIES, Picture

TILE, ACROSS, DOWN = 160, 4, 3
OVERSAMPLING = 4

# A pair is a range to draw from. Sizes are in pixels, the margin and the smear are in cells, the tilt is in degrees,
# and the shadow is the share of the light that is left in it.
USUAL = dict(size=(40, 80), tilt=(0, 50), margin=(1, 2), blur=(0.6, 1), smear=(0, 0), shadow=(1, 1), contrast=(120, 200),
             noise=(1, 3), gain=(1, 1), bend=(0, 0), at_border=False)
CASES = {
    "ordinary": {},
    "14 to 22 pixels": dict(size=(14, 22), tilt=(0, 30), blur=(0.4, 0.7)),
    "margin of 0.3 to 0.9 cells": dict(margin=(0.3, 0.9), size=(25, 80)),
    "tilted by 60° to 78°": dict(tilt=(60, 78), size=(60, 90)),
    "out of focus": dict(blur=(1.5, 3.5)),
    "smeared by 0.7 to 1.8 cells": dict(smear=(0.7, 1.8)),
    "hard shadows": dict(shadow=(0.2, 0.5)),
    "overexposed": dict(gain=(2, 4), blur=(0.8, 1.5)),
    "contrast of 10 to 30": dict(contrast=(10, 30)),
    "noise of 10 to 25": dict(noise=(10, 25), contrast=(60, 120)),
    "bent by a fisheye lens": dict(bend=(0.2, 0.6), size=(70, 100)),
    "at the picture's border": dict(at_border=True),
}


def outline(random: np.random.Generator, size: float, tilt: float) -> np.ndarray:
    """Returns the corners of a tilted square, seen from three times its width, round the origin."""
    direction, spin = random.uniform(0, 2 * np.pi, 2)
    rotation = cv2.Rodrigues(np.radians(tilt) * np.array([np.cos(direction), np.sin(direction), 0]))[0]
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) / 2 @ cv2.Rodrigues(np.array([0, 0, spin]))[0] @ rotation
    return size * corners[:, :2] / (1 + corners[:, 2:] / 3)


def tile(random: np.random.Generator, cells: np.ndarray, case: dict) -> tuple[np.ndarray, np.ndarray]:
    """Returns a small picture of one marker in front of clutter, and the marker's corners."""
    drawn = {name: random.uniform(*value) for name, value in case.items() if name != "at_border"}
    n, middle = len(cells), (TILE - 1) / 2
    corners = outline(random, drawn["size"], drawn["tilt"]) + random.uniform(-1, 1, 2)
    steps = np.float32((np.arange(TILE * OVERSAMPLING) + 0.5) / OVERSAMPLING - 0.5 - middle)
    points = np.dstack(np.meshgrid(steps, steps))
    # The lens is the division model, whose inverse has a closed form.
    bend = drawn["bend"] / TILE ** 2 * 2
    straight = points / (1 - bend * np.sum(points ** 2, axis=2, keepdims=True))
    square = np.float32([[0, 0], [n, 0], [n, n], [0, n]])
    u, v = cv2.split(cv2.perspectiveTransform(straight, cv2.getPerspectiveTransform(np.float32(corners), square)))
    corners = corners * 2 / (1 + np.sqrt(1 + 4 * bend * np.sum(corners ** 2, axis=1, keepdims=True)))
    outside = np.maximum(np.abs(u - n / 2), np.abs(v - n / 2)) - n / 2
    clutter = cv2.resize(np.float32(random.random((7, 7)) ** 2), u.shape, interpolation=cv2.INTER_NEAREST)
    shade = np.where(outside < 0, cells[v.astype(int).clip(0, n - 1), u.astype(int).clip(0, n - 1)], np.where(outside < drawn["margin"], 1, clutter))
    light = np.float32(25 + drawn["contrast"] * cv2.resize(np.float32(shade), (TILE, TILE), interpolation=cv2.INTER_AREA))
    angle = random.uniform(0, 2 * np.pi)
    direction = np.array([np.cos(angle), np.sin(angle)])
    beyond = points[::OVERSAMPLING, ::OVERSAMPLING] @ direction - random.uniform(-0.4, 0.4) * drawn["size"]
    light *= drawn["shadow"] + (1 - drawn["shadow"]) * (1 + np.tanh(beyond / 1.5)) / 2
    if drawn["smear"]:
        moves = np.outer(np.linspace(-0.5, 0.5, 25), direction) * drawn["smear"] * drawn["size"] / n
        light = np.mean([cv2.warpAffine(light, np.c_[np.eye(2), move], light.shape, borderMode=cv2.BORDER_REPLICATE) for move in moves], axis=0)
    light = drawn["gain"] * cv2.GaussianBlur(light, (0, 0), drawn["blur"]) + random.normal(0, drawn["noise"], light.shape)
    return np.uint8(light.round().clip(0, 255)), corners + middle


def pictures(case: dict, seed: int) -> Iterator[Picture]:
    """Yields twelve markers of each dictionary."""
    random = np.random.default_rng(seed)
    for number in range(DICTIONARIES):
        dictionary = cv2.aruco.getPredefinedDictionary(number)
        pixels, truth = np.zeros((DOWN * TILE, ACROSS * TILE), np.uint8), {}
        for i, marker in enumerate(map(int, random.choice(len(dictionary.bytesList), ACROSS * DOWN, replace=False))):
            patch, corners = tile(random, dictionary.drawMarker(marker, dictionary.markerSize + 2) / 255, case)
            if case["at_border"]:
                left, top = np.int32(corners.min(axis=0) - random.uniform(0.5, 3, 2))
                yield Picture(patch[top:, left:].copy(), number, {marker: corners - [left, top]})
            x, y = i % ACROSS * TILE, i // ACROSS * TILE
            pixels[y:y + TILE, x:x + TILE], truth[marker] = patch, corners + [x, y]
        if not case["at_border"]:
            yield Picture(pixels, number, truth)


def sets(seed: int = 0) -> dict[str, Iterator[Picture]]:
    return {name: pictures(USUAL | case, seed + i) for i, (name, case) in enumerate(CASES.items())}
