"""The files that a bundle offers to open, from the catalogue of formats."""

from typing import Any

from dipstudio.document.project import SUFFIX
from dipstudio.formats import FORMATS


def for_macos() -> list[dict[str, Any]]:
    """Info.plist's CFBundleDocumentTypes. Only projects are claimed; the rest is in Open With."""
    return [
        {
            "CFBundleTypeName": format.title,
            "CFBundleTypeExtensions": [each.lstrip(".") for each in format.extensions],
            "CFBundleTypeRole": "Editor" if format.writable else "Viewer",
            "LSHandlerRank": "Default" if SUFFIX in format.extensions else "Alternate",
        }
        for format in FORMATS.values()
    ]
