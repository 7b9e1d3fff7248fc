"""The images along a layer's steps, within a bound on memory.

The newest are held. An older one is dropped if it is quick to compute again, and else spilled to
a temporary file.
"""

from __future__ import annotations

import tempfile
import threading
import time
import weakref
from collections import OrderedDict
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.regions import Box
from dipstudio.core.report import Report
from dipstudio.document.step import Step

BUDGET = 512 << 20
LONGEST_REDO = 1.0  # seconds of computing that an undo may cost before a result is spilled instead

_held: OrderedDict[int, tuple[weakref.ref[Result], Image]] = OrderedDict()
_lock = threading.RLock()
_folder: tempfile.TemporaryDirectory[str] | None = None


class Result:
    """A source image, or what a step made of an earlier result.

    A step that is switched off or no longer applies passes its input on; `problem` says why not.
    """

    def __init__(
        self,
        image: Image | None,
        before: Result | None = None,
        step: Step | None = None,
        seconds: float = 0.0,
        problem: str | None = None,
        box: Box | None = None,
    ) -> None:
        """Without an image, it is computed from `before` and `step` when it is first asked for."""
        self.before = before
        self.step = step
        self.problem = problem
        self.reports = bool(image and image.report)  # even if the image has come without it
        self.recalled: Report | None = None
        self._file: Path | None = None
        self._shell: Image | None = None  # the spilled image without its arrays
        self._alive: weakref.ref[Image] | None = None
        self._note_cost(seconds)
        self._box = box
        if image is not None:
            self._hold(image)

    def _note_cost(self, seconds: float) -> None:
        redo = seconds + self.before._redo if self.before else np.inf
        self._worth_spilling = redo > LONGEST_REDO
        self._redo: float = 0.0 if self._worth_spilling else redo

    def then(self, step: Step, *, forgiving: bool = False) -> Result:
        """Compute a further step. A forgiving call notes an error instead of raising it."""
        image = self.image
        start = time.perf_counter()
        try:
            made = step.apply(image) if step.enabled else image
        except Error as error:
            if not forgiving:
                raise
            return Result(image, self, step, problem=str(error))
        return Result(made, self, step, time.perf_counter() - start)

    @property
    def box(self) -> Box:
        """The image's extent, known even while it is out of memory."""
        return self._box or self.image.box

    @property
    def at_hand(self) -> Image | None:
        """The image, if having it takes no work."""
        return self._alive() if self._alive else None

    @property
    def image(self) -> Image:
        """The image, read back or computed again if need be."""
        missing: list[Result] = []
        result = self
        while (image := result.at_hand or result._read_back()) is None:
            assert result.before is not None  # a source is held until it has been spilled
            missing.append(result)
            result = result.before
        for result in reversed(missing):
            image = result._computed(image)
            if result is not self:
                trim()  # a project's steps may be hundreds
        return image

    def recall(self) -> None:
        """Run the step again for the report, which a project does not keep. The pixels stay."""
        if self.before and self.step:
            self.recalled = self.before.then(self.step, forgiving=True).image.report
        self.reports = self.recalled is not None

    def _computed(self, image: Image) -> Image:
        start = time.perf_counter()
        if self.step and self.step.enabled and self.problem is None:
            try:
                image = self.step.apply(image)
            except Error as error:
                self.problem = str(error)
        self._note_cost(time.perf_counter() - start)
        return self._hold(image)

    def _hold(self, image: Image) -> Image:
        self._alive, self._box = weakref.ref(image), image.box
        key = id(self)
        with _lock:
            _held[key] = weakref.ref(self, partial(_held.pop, key)), image
            _held.move_to_end(key)
        return image

    def _spill(self, image: Image) -> None:
        global _folder
        _folder = _folder or tempfile.TemporaryDirectory(prefix="dipstudio-")
        path = Path(_folder.name, f"{id(self):x}.npy")
        weakref.finalize(self, path.unlink, missing_ok=True)
        with path.open("wb") as file:
            for array in (image.pixels, image.alpha):
                if array is not None:
                    np.save(file, array, allow_pickle=False)
        alpha = None if image.alpha is None else np.empty(0)
        report = image.report and replace(image.report, images={})
        self._shell = image.replace(pixels=np.empty(0), alpha=alpha, report=report)
        self._file = path

    def _read_back(self) -> Image | None:
        if self._file is None or self._shell is None:
            return None
        with self._file.open("rb") as file:
            pixels = np.load(file, allow_pickle=False)
            alpha = None if self._shell.alpha is None else np.load(file, allow_pickle=False)
        return self._hold(self._shell.replace(pixels=pixels, alpha=alpha))


def held_bytes() -> int:
    """The memory that held results take, shared arrays counted once."""
    with _lock:
        images = [image for _, image in list(_held.values())]
    images += [extra for i in images if i.report for extra in i.report.images.values()]
    arrays = {id(a): a.nbytes for i in images for a in (i.pixels, i.alpha) if a is not None}
    return sum(arrays.values())


def trim() -> None:
    """Let go of the oldest results until the rest fit the budget. May write to disk."""
    with _lock:
        oldest_first = list(_held.items())[:-1]
    while oldest_first and held_bytes() > BUDGET:
        key, (reference, image) = oldest_first.pop(0)
        result = reference()
        if result is None:
            continue
        if result._worth_spilling and result._file is None:
            try:
                result._spill(image)
            except OSError:
                if result.before is None:
                    continue  # a source cannot be computed again, so it stays in memory
        with _lock:
            _held.pop(key, None)
