"""A virtual screen whose pixels can be read."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

WIDTH, HEIGHT = 1366, 768


@contextmanager
def virtual_screen():
    """Start Xvfb, and give the environment variables that lead to it."""
    with tempfile.TemporaryDirectory() as folder:
        size = f"{WIDTH}x{HEIGHT}x24"
        options = ["-displayfd", "1", "-screen", "0", size, "-fbdir", folder, "-noreset"]
        with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, text=True) as server:
            try:
                number = server.stdout.readline().strip()
                yield {"DISPLAY": f":{number}", "SCREEN_FILE": str(Path(folder, "Xvfb_screen0"))}
            finally:
                server.terminate()


def screen_pixels():
    """The live screen as (H, W, 3) RGB."""
    memory = np.memmap(os.environ["SCREEN_FILE"], np.uint8, "r")
    return memory[-WIDTH * HEIGHT * 4 :].reshape(HEIGHT, WIDTH, 4)[..., 2::-1]
