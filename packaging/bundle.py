"""Build the standalone bundle into dist/, in an environment of its own under build/."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"


def programs_of(environment: Path) -> Path:
    return Path(sysconfig.get_path("scripts", "venv", {"base": str(environment)}))


def build() -> Path:
    """Give the bundle's command."""
    environment, folder = BUILD / "environment", DIST / "dipstudio"
    python = programs_of(environment) / "python"
    places = ["--workpath", BUILD, "--distpath", DIST]
    spec = ROOT / "packaging" / "dipstudio.spec"
    commands: list[list[str | Path]] = [
        [sys.executable, "-m", "venv", environment],
        [python, "-m", "pip", "install", "-q", "-e", ".[bundle]"],
        [python, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN", *places, spec],
    ]
    for command in commands:
        if subprocess.run(command, cwd=ROOT).returncode:
            sys.exit(f"The build stopped at: {' '.join(map(str, command))}")
    shutil.copy(BUILD / "dipstudio" / "LICENSES.txt", folder)
    if sys.platform == "linux":
        for name in ("dipstudio.desktop", "dipstudio.svg"):
            shutil.copy(ROOT / "resources" / name, folder)
    size = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"Built {folder} ({size / 1e6:.0f} MB).", flush=True)
    return folder / "dipstudio"


if __name__ == "__main__":
    build()
