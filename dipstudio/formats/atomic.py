"""Writing a file so that it is either whole and new, or as it was."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dipstudio.core.errors import FileError
from dipstudio.formats.base import FilePath

_CAUSES = {
    errno.ENOENT: "its folder does not exist",
    errno.ENOSPC: "the disk is full",
    errno.EACCES: "the file or its folder is read-only",
    errno.EROFS: "the disk is read-only",
}


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends well, and vanishes if not."""
    if "\0" in str(path):
        raise FileError(f"cannot write {str(path)!r}: no file can have this name")
    try:
        target = Path(os.path.realpath(path))
        mode = _mode_to_keep(target)
        # Its name is not made from the target's, which may already be as long as names can be.
        temporary = target.with_name(f".dipstudio-{secrets.token_hex(6)}.tmp")
        try:
            with temporary.open("xb") as file:
                if mode is not None:
                    with suppress(OSError):  # memory cards have no permissions
                        temporary.chmod(mode)
                yield file
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        except BaseException:
            with suppress(OSError):
                temporary.unlink()
            raise
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0) or error.strerror or error
        raise FileError(f"cannot write {path}: {cause}") from None
    _sync_folder(target.parent)


def _mode_to_keep(target: Path) -> int | None:
    """The permissions of the file to be replaced. A rename would not ask whether it may be."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        raise OSError("it is a folder" if stat.S_ISDIR(mode) else "it is not an ordinary file")
    if not os.access(target, os.W_OK):
        raise OSError("the file is read-only")
    return stat.S_IMODE(mode)


def _sync_folder(folder: Path) -> None:
    """Make the rename outlast a power cut, where the system lets a folder be opened."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
