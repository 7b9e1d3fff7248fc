"""Where each transform has its handles, and what a drag makes of its values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.explanation import number
from dipstudio.core.operation import Family, Operation
from dipstudio.core.transforms import shift
from dipstudio.gui.editors.transforms.pose import CENTER, CORNERS, EDGES, Pose, corner_pixels

Changes = dict[str, Any]
SNAP = 15  # degrees


@dataclass(frozen=True)
class Drag:
    """In pixels of the frame as it was at the press. Without a `handle`, the picture is held."""

    handle: int | None
    start: Array
    by: Array
    shift: bool

    @property
    def steps(self) -> Array:
        """In whole pixels; with Shift, along one axis."""
        steps = self.by.round()
        if self.shift:
            steps[np.abs(self.by).argmin()] = 0
        return steps + 0.0


class Grip:
    """Places are pixels of the result's frame. If it `holds_picture`, that can be dragged too."""

    hint = ""
    holds_picture = False

    def handles(self, pose: Pose) -> Array:
        raise NotImplementedError

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        raise NotImplementedError

    def outline(self, pose: Pose) -> Array:
        return pose.at(CORNERS)

    def caption(self, pose: Pose) -> str:
        """What is written beside the mouse during a drag."""
        return ""


class MoveGrip(Grip):
    hint = "Drag the picture. Hold Shift to move it along one axis."
    holds_picture = True

    def handles(self, pose: Pose) -> Array:
        return pose.at(CENTER)

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        dx, dy = drag.steps
        return {"dx": pose.values["dx"] + dx, "dy": pose.values["dy"] + dy}

    def caption(self, pose: Pose) -> str:
        return f"{number(pose.values['dx'])}, {number(pose.values['dy'])}"


class RotationGrip(Grip):
    hint = f"Drag a handle, or the picture, around the center. Hold Shift for steps of {SNAP}°."
    holds_picture = True

    def handles(self, pose: Pose) -> Array:
        return pose.compass

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        arm = drag.start - pose.center
        before, after = (math.degrees(math.atan2(-y, x)) for x, y in (arm, arm + drag.by))
        angle = 180 - (180 - pose.values["angle"] - after + before) % 360
        return {"angle": float(SNAP * round(angle / SNAP)) if drag.shift else round(angle, 1) + 0.0}

    def caption(self, pose: Pose) -> str:
        return f"{number(pose.values['angle'])}°"


class ScaleGrip(Grip):
    hint = "Drag a corner to keep the proportions, or a side to change the width or height alone."
    _SHARES = np.vstack([CORNERS, EDGES])

    def handles(self, pose: Pose) -> Array:
        return pose.at(self._SHARES)

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        outward = 2 * self._SHARES[drag.handle] - 1
        size = np.array([pose.frame.width, pose.frame.height])
        wanted = size + 2 * outward * drag.by
        if outward.all():
            wanted = size * max(wanted @ size / (size @ size), 1 / size.max())
            if not (pose.values["width"] and pose.values["height"]):
                scale = float(f"{wanted.sum() / pose.size.sum():.3g}")
                return {"scale": scale, "width": None, "height": None}
        width, height = np.maximum(wanted.round(), 1).astype(int)
        return {"width": width, "height": height}

    def caption(self, pose: Pose) -> str:
        return f"{pose.frame.width} × {pose.frame.height}"


class CanvasGrip(Grip):
    hint = "Drag a corner for an even border, or a side to change the width or height alone."
    _SHARES = np.vstack([CORNERS, EDGES])

    def handles(self, pose: Pose) -> Array:
        return self._SHARES * pose.frame[2:] - 0.5

    def outline(self, pose: Pose) -> Array:
        return self.handles(pose)[:4]

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        outward, margin = 2 * self._SHARES[drag.handle] - 1, pose.values["margin"]
        growth = outward @ drag.by
        if outward.all():
            return {"margin": max(margin + round(growth / 2), 0)}
        name = "width" if outward[0] else "height"
        return {name: max(getattr(pose.frame, name) + round(2 * growth) - 2 * margin, 1)}

    def caption(self, pose: Pose) -> str:
        return f"{pose.frame.width} × {pose.frame.height}"


class SlantGrip(Grip):
    hint = "Drag the top or bottom handle sideways, or the left or right one up or down."

    def handles(self, pose: Pose) -> Array:
        return pose.at(EDGES)

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        x, y = (EDGES[drag.handle] - 0.5) * pose.size
        name, change = ("horizontal", drag.by[0] / y) if y else ("vertical", drag.by[1] / x)
        return {name: round(pose.values[name] + change, 3) + 0.0}

    def caption(self, pose: Pose) -> str:
        return f"{number(pose.values['horizontal'])}, {number(pose.values['vertical'])}"


class Corners(Grip):
    hint = "Drag each corner to where it should go. To straighten a page, choose Rectify."

    def handles(self, pose: Pose) -> Array:
        corners = pose.values["corners"]
        return corner_pixels(pose.source) if corners is None else np.array(corners)

    def outline(self, pose: Pose) -> Array:
        return self.handles(pose)

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        corners = self.handles(pose)
        corners[drag.handle] += drag.steps
        return {"corners": corners}


class AxesGrip(Grip):
    hint = "Drag the picture to move it, or the end of an axis to turn, scale and slant it."
    holds_picture = True

    def handles(self, pose: Pose) -> Array:
        return np.vstack([pose.at(CENTER), pose.compass[1:3]])

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        change = shift(*drag.steps)
        before = np.vstack([self.handles(pose).T, np.ones(3)])
        if drag.handle and np.isfinite(before).all():
            change = np.eye(3)
            change[:2] += np.outer(drag.steps, np.linalg.pinv(before)[drag.handle])
        return {"matrix": (change @ pose.matrix).round(12) + 0.0}


class Tilt(Grip):
    hint = "Drag the picture to tilt it, or move the sliders."
    holds_picture = True

    def handles(self, pose: Pose) -> Array:
        return np.empty((0, 2))

    def dragged(self, pose: Pose, drag: Drag) -> Changes:
        sign = -1 if pose.values["convention"] == "right_handed" else 1
        right, down = sign * 90 * drag.steps / pose.size.max()
        turns = {"rotation_y": right, "rotation_x": -down}
        return {name: round(pose.values[name] + by, 1) + 0.0 for name, by in turns.items()}


# By the parameters that each sets.
_GRIPS: dict[tuple[str, ...], Grip] = {
    ("dx", "dy"): MoveGrip(),
    ("angle",): RotationGrip(),
    ("scale", "width", "height"): ScaleGrip(),
    ("margin", "width", "height"): CanvasGrip(),
    ("horizontal", "vertical"): SlantGrip(),
    ("corners",): Corners(),
    ("matrix",): AxesGrip(),
    ("rotation_x", "rotation_y"): Tilt(),
}


def grip_for(operation: Operation) -> Grip | None:
    if operation.family is not Family.GEOMETRY or operation.gives_report:
        return None
    fitting = (grip for names, grip in _GRIPS.items() if operation.parameters.keys() >= set(names))
    return next(fitting, None)
