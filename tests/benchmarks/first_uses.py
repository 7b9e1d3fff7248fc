"""How long a command takes as a whole, and how long first previews wait with nothing compiled."""

import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial

import dipstudio as dip
from dipstudio.gui.warm_up import WarmUp
from tests.benchmarks import common, driver
from tests.benchmarks.common import milliseconds, print_head, print_row

EVERYDAY = {
    "gamma": {"gamma": 0.7},
    "levels": {"gamma": 1.3},
    "curves": {"points": [(100, 140)]},
    "exposure": {"stops": 0.5},
    "white_balance": {},
    "adjust_color": {"hue": 20},
    "vibrance": {},
    "to_gray": {},
    "equalize": {},
    "equalize_local": {},
    "resize": {"scale": 0.5},
    "rotate": {"angle": 10},
    "straighten": {"angle": 3},
    "gaussian": {},
    "unsharp": {},
    "mean": {},
    "median": {"size": 7},
    "bilateral": {},
    "gradient": {},
    "canny": {},
    "threshold": {},
    "erode": {},
    "opening": {},
    "lowpass": {},
}


def commands(folder):
    def run(*lines):
        quietly = partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return milliseconds(lambda: list(map(quietly, lines)))

    dip.write(common.photo(64, 64), f"{folder}/small.png")
    dip.write(common.photo(3000, 2000), f"{folder}/photo.jpg")
    apply = [sys.executable, "-m", "dipstudio", "apply"]
    steps = ["-s", "resize scale=0.5", "-s", "unsharp"]
    print_head("Whole process", "ms")
    print_row("importing NumPy and OpenCV", run([sys.executable, "-c", "import numpy, cv2"]))
    print_row("`apply`: negative of 64 × 64", run([*apply, "small.png", "-snegative", "-oa.png"]))
    print_row(
        "`apply`: 6 MP JPEG, half size, unsharp", run([*apply, "photo.jpg", *steps, "-oa.jpg"])
    )
    if shutil.which("vips"):
        halving = ["vips", "resize", "photo.jpg", "half.v", "0.5"]
        print_row(
            "the same by two `vips` commands", run(halving, ["vips", "sharpen", "half.v", "b.jpg"])
        )


def first_previews():
    window, times = driver.open_window(), {}
    workspace = window.workspace
    workspace.add_image("photo", common.photo(3000, 2000))
    WarmUp(workspace)
    driver.rest(1.5)
    driver.settle()
    for name, values in EVERYDAY.items():
        start = time.perf_counter()
        workspace.choose(name, values)
        driver.run_until(lambda: workspace.preview.outcome or workspace.preview.problem)
        times[name] = 1000 * (time.perf_counter() - start)
        driver.settle()
    print_head("First preview at 6 MP, nothing compiled", "ms")
    for name in sorted(times, key=times.get, reverse=True):
        print_row(f"`{name}`", times[name])


def main():
    first_previews()
    print()
    with tempfile.TemporaryDirectory() as folder:
        commands(folder)


if __name__ == "__main__":
    main()
