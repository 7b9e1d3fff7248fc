"""Install DIP Studio as users do, outside the checkout, and demand the checkout's results.

Run it with the Python of the development environment. `git` installs the last commit.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bundle import ROOT, build, programs_of

WAYS = ("wheel", "git", "bundle")
PATIENCE = 1800  # seconds for one command
OPENING_SECONDS = 120


class Failed(Exception):
    pass


def call(*command: str | Path, cwd: Path) -> str:
    try:
        done = subprocess.run(command, cwd=cwd, capture_output=True, timeout=PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failed(str(error)) from None
    output = (done.stdout + done.stderr).decode(errors="replace").strip()
    if done.returncode:
        words = " ".join(map(str, command[:5]))
        raise Failed(f"`{words}` ended with status {done.returncode}:\n{output}")
    return output


def install(way: str, python: str, folder: Path) -> Path:
    """Give the installed command."""
    if way == "bundle":
        command = build()
        return shutil.copytree(command.parent, folder / "bundle", symlinks=True) / command.name
    call(python, "-m", "venv", "environment", cwd=folder)
    programs = programs_of(folder / "environment")
    source: str | Path = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        call(programs / "pip", "wheel", "--no-deps", ROOT, cwd=folder)
        (source,) = folder.glob("*.whl")
    call(programs / "pip", "install", "--no-compile", source, cwd=folder)
    return programs / "dipstudio"


def process_a_file(command: Path, folder: Path) -> Path:
    result = folder / f"negative-{folder.name}.png"
    (folder / "matrix.txt").write_text("0 10\n200 255\n", "utf-8")
    call(command, "apply", "matrix.txt", "--bits=8", "-s", "negative", "-o", result, cwd=folder)
    printed = call(command, "apply", result, "-o", "-", cwd=folder)
    if printed.split() != ["255", "245", "55", "0"]:
        raise Failed(f"the negative of 0 10 200 255 came out as:\n{printed}")
    return result


def open_in_window(command: Path, picture: Path) -> None:
    """Start it as the desktop would, and ask the X server for a window with the file's name."""
    environment = os.environ | {"DIPSTUDIO_HOME": str(picture.parent / "home")}
    search = ["xdotool", "search", "--onlyvisible", "--name", picture.name]
    with subprocess.Popen([command, picture], cwd=picture.parent, env=environment) as program:
        try:
            end = time.monotonic() + OPENING_SECONDS
            while subprocess.run(search, capture_output=True).returncode:
                if program.poll() is not None or time.monotonic() > end:
                    raise Failed(f"no window opened with {picture.name}")
                time.sleep(0.2)
        finally:
            program.kill()


def check_all(ways: list[str], python: str, files: list[Path], top: Path) -> bool:
    record = top / "record.json"
    selftest = ["selftest", "--window", *files]

    def check(way: str) -> bool:
        folder = top / way
        folder.mkdir()
        try:
            command = install(way, python, folder)
            picture = process_a_file(command, folder)
            if sys.platform == "linux":
                open_in_window(command, picture)
            recording.result()
            print(f"{way}: {call(command, *selftest, '--compare', record, cwd=folder)}", flush=True)
        except Failed as failure:
            print(f"{way} FAILED: {failure}", flush=True)
            return False
        return True

    with ThreadPoolExecutor(len(WAYS) + 1) as pool:
        in_checkout = [sys.executable, "-m", "dipstudio", *selftest, "--record", record]
        recording = pool.submit(call, *in_checkout, cwd=ROOT)
        return all(list(pool.map(check, dict.fromkeys(ways))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="+", choices=WAYS)
    parser.add_argument("--python", default=sys.executable, help="the one for wheel and git")
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="pictures to open too")
    options = parser.parse_args()
    if sys.platform == "linux":
        if absent := [tool for tool in ("xvfb-run", "xdotool") if not shutil.which(tool)]:
            sys.exit(f"This check needs {' and '.join(absent)}.")
        if not os.environ.get("DISPLAY"):
            screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24 -noreset"]
            return subprocess.call([*screen, sys.executable, *sys.argv])
        os.environ["QT_QPA_PLATFORM"] = "xcb"
    os.environ.pop("PYTHONPATH", None)  # it could lead back to the checkout
    os.environ["DIPSTUDIO_PRECOMPILE"] = "0"
    files = [path.resolve() for path in options.files]
    with tempfile.TemporaryDirectory(prefix="dipstudio-check-") as top:
        return 0 if check_all(options.ways, options.python, files, Path(top)) else 1


if __name__ == "__main__":
    sys.exit(main())
