"""Opening a file. Its content decides the format."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from dipstudio.core.errors import Error, FileError
from dipstudio.core.image import Image
from dipstudio.core.limits import check_pages
from dipstudio.core.progress import checkpoint
from dipstudio.formats import text
from dipstudio.formats.base import FilePath, Format, Page
from dipstudio.formats.catalog import HEAD_BYTES, recognize
from dipstudio.formats.guard import reading


def read(path: FilePath, *, bits: int | None = None) -> Image:
    """The first page of a file, or the merged layers of an OpenRaster one.

    `bits` sets the depth of a matrix in a text file; other files state their own.
    """
    return _first(*load(path), str(path), bits)[0]


def decode_first(data: bytes, name: str, *, bits: int | None = None) -> tuple[Image, list[str]]:
    """What `read` gives of a file in memory, and a sentence if the file holds more than that."""
    with reading(name):
        format = recognize(data[:HEAD_BYTES])
    image, others = _first(format, data, name, bits)
    with suppress(FileError), reading(name):  # a damaged second page is a second page
        if not any(others):
            return image, []
    if format.merged:
        return image, ["The layers are merged into one."]
    return image, ["Only the first of the file's pages or frames is used."]


def read_pages(path: FilePath, *, bits: int | None = None) -> list[Page]:
    """Every page, frame or layer of a file, the first or bottom one first."""
    return _pages(*load(path), str(path), bits)


def decode(data: bytes, name: str, *, bits: int | None = None) -> list[Page]:
    """The pages of a file that is already in memory. The name is for messages and lone pages."""
    with reading(name):
        format = recognize(data[:HEAD_BYTES])
    return _pages(format, data, name, bits)


def _first(
    format: Format, data: bytes, name: str, bits: int | None
) -> tuple[Image, Iterator[Page]]:
    """The picture, and the pages after the first, which are decoded only if they are asked for."""
    with reading(name, format.title):
        pages = text.decode(data, bits) if format is text.TEXT else format.decode(data)
        if format.merged:
            return format.merged(data), islice(pages, 1, None)
        for page in pages:
            return page.image, pages
        raise Error("the file holds no picture")


def load(path: FilePath) -> tuple[Format, bytes]:
    """A file's format and content. One that is no picture is refused before it is read."""
    with reading(str(path)):
        if Path(path).is_dir():
            raise Error("it is a folder")
        with Path(path).open("rb", buffering=0) as file:
            if not file.seekable():
                data = file.readall()
                return recognize(data[:HEAD_BYTES]), data
            format = recognize(file.read(HEAD_BYTES))
            if format is text.TEXT:
                text.check_length(Path(path).stat().st_size)
            file.seek(0)
            return format, file.readall()


def _pages(format: Format, data: bytes, name: str, bits: int | None) -> list[Page]:
    pages: list[Page] = []
    pixels = 0
    with reading(name, format.title):
        for page in text.decode(data, bits) if format is text.TEXT else format.decode(data):
            pages.append(page)
            pixels += page.image.width * page.image.height
            check_pages(len(pages), pixels)
            checkpoint()
        if not pages:
            raise Error("the file holds no picture")
    if len(pages) == 1 and not format.merged:
        return [replace(pages[0], name=Path(name).stem)]
    return pages
