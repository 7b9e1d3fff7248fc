"""What the edge detectors share: a smoothed picture's response, and thresholds that suit it."""

from collections.abc import Callable, Hashable
from typing import Annotated, NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.explanation import Formula, Grid, Working, number, term
from dipstudio.core.image import Image
from dipstudio.core.memo import memoized
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.parallel import by_strips
from dipstudio.core.parameters import Length
from dipstudio.core.report import Report
from dipstudio.core.statistics import extremes
from dipstudio.ops.spatial.blur import gaussian_blur, gaussian_radius, gaussian_weights
from dipstudio.ops.spatial.differences import GRADIENT_KERNELS, gradient_margin, gradient_pair

Smoothing = Annotated[
    float, Length(0, 50, (0, 8), help="The Gaussian that smooths first; 0 for none.")
]


class Response(NamedTuple):
    """A local measure of a picture, of a block and written out for one window.

    Responses with equal keys are the same.
    """

    key: Hashable
    compute: Callable[[Array], Array]
    margin: Margin
    working: Callable[[Array], Working]

    def plan(self, image: Image, border: str, output: str = "signed") -> Neighborhood:
        return Neighborhood(
            image, self.compute, self.margin, border, output=output, working=self.working
        )

    def after_smoothing(self, sigma: float) -> "Response":
        if sigma == 0:
            return self
        weights = gaussian_weights(sigma)

        def working(window: Array) -> Working:
            for axis in (0, 1):
                window = sliding_window_view(window, len(weights), axis) @ weights
            blocks, value = self.working(window)
            title = f"Smoothed with sigma {number(sigma)}"
            return Working([Grid(title, window, self.margin.origin), *blocks], value)

        return Response(
            (self.key, sigma),
            lambda block: self.compute(gaussian_blur(block, sigma)),
            self.margin.then(Margin.radius(gaussian_radius(sigma))),
            working,
        )

    def sizes(self, image: Image, border: str) -> tuple[float, float]:
        """The root mean square and the largest size of the response at the selected pixels."""
        plan = self.plan(image, "replicate" if border == "keep" else border)

        def of_strip(strip: Box) -> tuple[float, float, float]:
            values = plan.block(strip)
            counted = np.isfinite(values)
            if image.selection is not None:
                counted &= image.selection[strip.slices]
            norms = (cv2.NORM_L2SQR, cv2.NORM_INF)
            squares, most = (cv2.norm(values, norm, counted.view(np.uint8)) for norm in norms)
            return int(np.count_nonzero(counted)), squares, most

        def compute() -> tuple[float, float]:
            counts, squares, most = np.array(by_strips(of_strip, image.box, plan.least_rows)).T
            return float(np.sqrt(squares.sum() / max(counts.sum(), 1))), float(most.max())

        return memoized(image, ("response", self.key, border), compute)

    def at_least(self, threshold: float, image: Image, border: str) -> Neighborhood:
        """The binary image of the pixels whose response reaches a threshold."""

        def compute(block: Array) -> Array:
            return self.compute(block) >= np.float64(threshold)

        def working(window: Array) -> Working:
            blocks, response = self.working(window)
            value = int(response >= threshold)
            line = Formula(f"s = [{number(response)} ≥ {number(threshold)}] = {value}")
            return Working([*blocks, line], value)

        report = Report({"threshold": threshold})
        return Neighborhood(
            image, compute, self.margin, border, bits=1, working=working, report=report
        )


def rounding_noise(image: Image) -> float:
    """A response this small may be nothing but the rounding of float32 sums."""
    return 4e-6 * (max(map(abs, extremes(image))) or 1)


def edge_level(response: Response, image: Image, border: str) -> float:
    """A response that only edges reach: twice the typical one, and at most half the largest."""
    typical, most = response.sizes(image, border)
    return max(min(2 * typical, most / 2), rounding_noise(image))


def steepness(operator: str = "sobel") -> Response:
    """The gradient's magnitude."""

    def working(window: Array) -> Working:
        gx, gy = ((window * kernel).sum() for kernel in GRADIENT_KERNELS[operator])
        value = np.hypot(gx, gy)
        lines = [
            Formula(f"gx = {number(gx)}, gy = {number(gy)}"),
            Formula(f"|∇f| = √({term(gx)}² + {term(gy)}²) = {number(value)}"),
        ]
        return Working(lines, value)

    def compute(block: Array) -> Array:
        return length(*gradient_pair(block, operator))

    return Response(operator, compute, gradient_margin(operator), working)


def length(gx: Array, gy: Array) -> Array:
    """√(gx² + gy²); whole where it should be, which OpenCV's magnitude does not promise."""
    return np.sqrt(gx * gx + gy * gy)
