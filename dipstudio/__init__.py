"""DIP Studio as a library: images, the operations on them, and files. Imports no Qt."""

from dipstudio import ops
from dipstudio.core.errors import Error, FileError, ParameterError, UnsuitableImage
from dipstudio.core.image import Image
from dipstudio.core.report import Report
from dipstudio.core.spacing import Spacing
from dipstudio.core.stack import Stack
from dipstudio.document.recipe import load_recipe
from dipstudio.formats import read, read_stack, write
from dipstudio.solutions.library import explain, solve

__version__ = "0.2.0"
__all__ = [
    "Error",
    "FileError",
    "Image",
    "ParameterError",
    "Report",
    "Spacing",
    "Stack",
    "UnsuitableImage",
    "explain",
    "load_recipe",
    "ops",
    "read",
    "read_stack",
    "solve",
    "write",
]
