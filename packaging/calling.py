"""Running the commands of a check."""

import subprocess
from collections.abc import Mapping
from pathlib import Path

PATIENCE = 1800  # seconds for one command


class Failed(Exception):
    pass


def call(*command: str | Path, cwd: Path, env: Mapping[str, str] | None = None) -> str:
    """Give what it printed."""
    try:
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, timeout=PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failed(str(error)) from None
    output = (done.stdout + done.stderr).decode(errors="replace").strip()
    if done.returncode:
        words = " ".join(map(str, command[:5]))
        raise Failed(f"`{words}` ended with status {done.returncode}:\n{output}")
    return output
