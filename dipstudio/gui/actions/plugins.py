"""The plug-ins' entries of the Operations menu."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from dipstudio.core.errors import Error
from dipstudio.core.plugins import folder
from dipstudio.gui.io import plugins
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.entries import action, always


@action("Operations", "Open Plug-in &Folder", 9, when=always)
def open_folder(workspace: Workspace) -> None:
    """Show the folder whose Python files add operations of your own."""
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Error(f"cannot make {folder()}: {str(error.strerror).lower()}") from None
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(folder())):
        raise Error(f"no file manager opens here. The plug-in folder is {folder()}")


@action("Operations", "&Reload Plug-ins", 9, "F5", icon="reload", when=always)
def reload(workspace: Workspace) -> None:
    """Read the plug-ins again, and compute anew the steps of those that have changed."""
    plugins.reload(workspace)
