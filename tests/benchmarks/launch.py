"""From starting the program to a picture's pixels on the screen."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import dipstudio as dip
from tests.benchmarks.common import IMAGEJ, print_head, print_row
from tests.benchmarks.screen import screen_pixels

MAGENTA = (255, 0, 255)


def shown():
    return (screen_pixels()[::16, ::16] == MAGENTA).all(axis=2).sum() > 200


def seconds_to_picture(command):
    while shown():
        time.sleep(0.05)
    start = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as program:
        try:
            while not shown():
                if program.poll() is not None or time.perf_counter() - start > 60:
                    raise RuntimeError(f"{command[0]} showed no picture")
                time.sleep(0.01)
            return time.perf_counter() - start
        finally:
            program.kill()


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "magenta.png")
        dip.write(dip.Image(np.full((512, 512, 3), MAGENTA)), file)
        commands = (
            [sys.executable, "-m", "dipstudio", file],
            ["java", f"-Duser.home={folder}", "-cp", IMAGEJ, "ij.ImageJ", "-port0", file],
        )
        runs = [[seconds_to_picture(command) for command in commands] for _ in range(8)]
    ours, theirs = (1000 * statistics.median(times[1:]) for times in zip(*runs, strict=True))
    print_head("(ms)", "DIP Studio", "ImageJ", "Ratio")
    print_row("Launch to a picture on screen", ours, theirs, ours / theirs)


if __name__ == "__main__":
    main()
