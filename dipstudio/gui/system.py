"""The system libraries that Qt needs on Linux, found missing before Qt would abort.

This imports only the standard library, because the set-up script uses it before anything is
installed.
"""

import builtins
import ctypes
import os
import socket
import sys
from pathlib import Path

# Each library with its Debian package. Qt does not load at all without the first group.
ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11.so.6": "libx11-6",
    "libxkbcommon.so.0": "libxkbcommon0",
}
FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_NO_WINDOW = "no window can open, because {}. See dipstudio --help for work without one"


def missing(libraries: dict[str, str]) -> dict[str, str]:
    """Those of the libraries that do not load."""
    if sys.platform != "linux":
        return {}
    return {library: package for library, package in libraries.items() if not _loads(library)}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def obstacle() -> str | None:
    """Why no window can open here, and what to do about it; None if one can."""
    if sys.platform != "linux":
        return None
    wayland = os.environ.get("WAYLAND_DISPLAY")
    wanted = os.environ.get("QT_QPA_PLATFORM") or ("wayland;xcb" if wayland else "xcb")
    platforms = [name.partition(":")[0] for name in wanted.split(";")]
    stale = ""
    if platforms[0].startswith("wayland") and not _compositor_answers(wayland or "wayland-0"):
        stale = f"the Wayland display {wayland or 'wayland-0'} (WAYLAND_DISPLAY) does not answer"
        platforms = [name for name in platforms if not name.startswith("wayland")]  # as Qt goes on
    if stale and (not platforms or (platforms[0] == "xcb" and not os.environ.get("DISPLAY"))):
        return _NO_WINDOW.format(stale)
    on_x11 = platforms[0] == "xcb"
    if absent := missing(ALWAYS | FOR_X11 if on_x11 else ALWAYS):
        return (
            f"the window needs system libraries that are missing: {', '.join(absent)}. "
            f"On Debian or Ubuntu: sudo apt-get install {' '.join(absent.values())}"
        )
    if on_x11 and not _display_answers():
        display = os.environ.get("DISPLAY")
        cause = f"the display {display} does not answer" if display else "DISPLAY is not set"
        return _NO_WINDOW.format(f"{stale}, and {cause}" if stale else cause)
    return None


def load_qt() -> None:
    """Without the hook for `from __feature__`, which reads the source of every later import."""
    import PySide6.QtCore  # noqa: F401

    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def _compositor_answers(name: str) -> bool:
    if os.environ.get("WAYLAND_SOCKET"):
        return True  # a connection that is already open
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(2)
        try:
            connection.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
        except OSError:
            return False
    return True


def _display_answers() -> bool:
    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    # Left open: an X server without other clients would reset when it closed.
    return bool(xlib.XOpenDisplay(None))
