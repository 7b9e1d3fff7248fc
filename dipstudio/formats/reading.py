"""Opening a file. Its content decides the format."""

from dataclasses import replace
from pathlib import Path

from dipstudio.core.errors import Error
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
    format, data = _load(path)
    with reading(str(path), format.title):
        if format is text.TEXT:
            return text.image_from_text(text.text_from_bytes(data), bits)
        if format.merged:
            return format.merged(data)
        for page in format.decode(data):
            return page.image
        raise Error("the file holds no picture")


def read_pages(path: FilePath, *, bits: int | None = None) -> list[Page]:
    """Every page, frame or layer of a file, the first or bottom one first."""
    return _pages(*_load(path), str(path), bits)


def decode(data: bytes, name: str, *, bits: int | None = None) -> list[Page]:
    """The pages of a file that is already in memory. The name is for messages and lone pages."""
    with reading(name):
        format = recognize(data[:HEAD_BYTES])
    return _pages(format, data, name, bits)


def _load(path: FilePath) -> tuple[Format, bytes]:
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
