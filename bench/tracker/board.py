"""Turns the board of the ArUco library's own sample video into a target file."""
import json
from pathlib import Path

import cv2


def board_as_target(board: Path, target: Path) -> None:
    storage = cv2.FileStorage(str(board), cv2.FILE_STORAGE_READ)
    nodes = storage.getNode("aruco_bc_markers")
    markers = [{"id": int(node.getNode("id").real()),
                "corners": [[node.getNode("corners").at(i).at(axis).real() for axis in range(3)] for i in range(4)]}
               for node in map(nodes.at, range(nodes.size()))]
    target.write_text(json.dumps({"dictionary": "ARUCO_ORIGINAL", "markers": markers}))
