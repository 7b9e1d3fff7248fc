"""Sizes past which work is refused before any memory is taken."""

from dipstudio.core.errors import Error

MAX_PIXELS = 500_000_000
MAX_WINDOW = 1001  # the side of a kernel, element or window


def check_size(width: int, height: int) -> None:
    """Refuse a picture that is empty or larger than the limit."""
    if width < 1 or height < 1:
        raise Error(f"a picture of {width} × {height} has no pixels")
    if width * height > MAX_PIXELS:
        raise Error(
            f"a picture of {width} × {height} is past the limit of {MAX_PIXELS // 10**6} megapixels"
        )
