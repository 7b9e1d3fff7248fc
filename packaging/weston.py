"""A Wayland compositor without a screen."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from calling import Failed

_SOCKET = "wayland-check"
_STARTING_SECONDS = 60


@contextmanager
def running(folder: Path) -> Iterator[dict[str, str]]:
    """Give the environment of its clients, in which Qt cannot fall back on X11."""
    folder.chmod(0o700)
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    environment |= {"XDG_RUNTIME_DIR": str(folder)}
    log = folder / "weston.log"
    command = [
        *("weston", "--backend=headless-backend.so", "--use-pixman", "--no-config"),
        *("--width=1366", "--height=768", "--idle-time=0", f"--socket={_SOCKET}", f"--log={log}"),
    ]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as compositor:
        try:
            end = time.monotonic() + _STARTING_SECONDS
            while not (folder / _SOCKET).exists():
                if compositor.poll() is not None or time.monotonic() > end:
                    raise Failed(
                        f"Weston did not start:\n{log.read_text() if log.exists() else ''}"
                    )
                time.sleep(0.2)
            yield environment | {"WAYLAND_DISPLAY": _SOCKET, "QT_QPA_PLATFORM": "wayland"}
        finally:
            compositor.terminate()
