"""Opening and scrolling an uncompressed stack of 2048 × 2048 × 200 in 16 bits."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import dipstudio as dip
from dipstudio.core.stack import Axes
from dipstudio.gui.io import autosaver, files
from tests.benchmarks import common, driver
from tests.benchmarks.common import print_head, print_row

SIDE, SLICES = 2048, 200


def write(path):
    plane = common.photo(SIDE, SIDE).pixels[..., 1].astype(np.uint16) * 16
    stack = dip.Stack.lazy(Axes(slices=SLICES), lambda at: dip.Image(np.roll(plane, at.z, 0)))
    dip.write(stack, path)


def main():
    autosaver.DELAY = 3600
    window, process = driver.open_window(), psutil.Process()
    workspace, slider = window.workspace, window.center.stack_bar.sliders["z"]
    print_head(f"A stack of {SIDE} × {SIDE} × {SLICES}", "ms", "MB resident")

    def report(title, milliseconds):
        print_row(title, milliseconds, process.memory_info().rss / 1e6)

    def scroll(title):
        """To slices not yet seen: until the canvas shows one, and until all panels do."""
        canvas, panels = [], []
        for _ in range(13):
            drawn.clear()
            start = time.perf_counter()
            slider.setValue((slider.value() + 7) % SLICES)
            driver.settle()
            canvas.append(drawn[0] - start)
            panels.append(time.perf_counter() - start)
        report(f"{title}, on the canvas", 1000 * statistics.median(canvas))
        report(f"{title}, in all panels", 1000 * statistics.median(panels))

    drawn = []
    workspace.canvas.drawn.connect(lambda: drawn.append(time.perf_counter()))

    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "stack.tif"))
        report("before opening", None)
        start = time.perf_counter()
        files.open_paths(workspace, [path])
        driver.settle()
        report("opening, until all is painted", 1000 * (time.perf_counter() - start))
        scroll("another slice")
        workspace.apply("gaussian", {"sigma": 2})
        driver.settle()
        scroll("another slice after a Gaussian step")
        workspace.remove(workspace.document)


if __name__ == "__main__":
    main()
