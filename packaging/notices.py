"""The license notices of everything that a bundle holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_NOTICE = re.compile(r"licen[cs]e|copying|notice|copyright", re.IGNORECASE)
# Only this part of its description gives the terms of QtAwesome's fonts.
_SECTION = re.compile(r"^#+ Licen[cs]e\b.*?(?=^#|\Z)", re.MULTILINE | re.DOTALL)
_CODE = (".py", ".pyc", ".pyi")
_COMMON = Path("/usr/share/common-licenses")


def gather(entries: Iterable[tuple[str, str | None, str]]) -> str:
    """One text for the files that PyInstaller has chosen, each given as name, source and kind."""
    files = {Path(source) for _, source, kind in entries if source and kind != "SYMLINK"}
    sections = dict([_python(), *_packages(files), *_system_libraries(files)])
    # Debian's notices and Qt's metadata only name these.
    for name in ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3"):
        if (_COMMON / name).exists():
            sections[f"The text of {name}"] = _read(_COMMON / name)
    rule = "=" * 80
    contents = "\n".join(f"  {title}" for title in sections)
    body = "".join(f"\n\n{rule}\n{title}\n{rule}\n\n{text}" for title, text in sections.items())
    return f"This bundle holds the work of others, under the terms below.\n\n{contents}{body}\n"


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace").strip()


def _python() -> tuple[str, str]:
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    files = (Path(place, "LICENSE.txt") for place in places)
    return f"Python {sys.version.split()[0]}", _read(next(f for f in files if f.exists()))


def _packages(files: set[Path]) -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        own = {file: Path(str(file.locate())) for file in package.files or ()}
        if package.name == "dipstudio" or files.isdisjoint(own.values()):
            continue
        facts = package.metadata
        terms = facts.get_all("License-Expression") or facts.get_all("License") or []
        terms += [line for line in facts.get_all("Classifier", []) if line.startswith("License")]
        texts = [
            f"--- {file} ---\n\n{_read(path)}"
            for file, path in own.items()
            if _NOTICE.search(str(file)) and path.suffix not in _CODE
        ]
        texts += _SECTION.findall(facts.get("Description", ""))
        if not terms and not texts:
            sys.exit(f"{package.name} states no license, so it cannot be passed on.")
        links = facts.get_all("Project-URL") or facts.get_all("Home-page") or []
        yield f"{package.name} {package.version}", "\n\n".join(["\n".join(terms + links), *texts])


def _system_libraries(files: set[Path]) -> Iterator[tuple[str, str]]:
    libraries = sorted(
        file
        for file in files
        if file.as_posix().startswith(("/lib", "/usr/lib")) and file.name.startswith("lib")
    )
    for library in libraries:
        package = _debian_package(library)
        notice = Path(f"/usr/share/doc/{package}/copyright")
        if notice.exists():
            yield f"{package} (system library)", _read(notice)
        else:
            print(f"No license notice was found for {library}.", file=sys.stderr)
            yield f"{library.name} (system library)", "See the system that this was built on."


def _debian_package(library: Path) -> str | None:
    if not shutil.which("dpkg"):
        return None
    pattern = f"*/{library.parent.name}/{library.name}"  # it may be listed under /lib or /usr/lib
    owners = subprocess.run(["dpkg", "-S", pattern], capture_output=True, text=True).stdout
    return owners.partition(":")[0] or None
