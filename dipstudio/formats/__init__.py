"""Reading and writing pictures: a module for each family of files."""

from dipstudio.formats.base import Format, Page
from dipstudio.formats.catalog import FORMATS, format_for
from dipstudio.formats.reading import decode, read, read_pages
from dipstudio.formats.remarks import collected_remarks
from dipstudio.formats.stack_reading import read_stack
from dipstudio.formats.writing import encode, losses, write

__all__ = [
    "FORMATS", "Format", "Page", "collected_remarks", "decode", "encode", "format_for", "losses",
    "read", "read_pages", "read_stack", "write",
]  # fmt: skip
