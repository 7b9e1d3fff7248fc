"""The File menu: saving and exporting."""

from dipstudio.gui.actions.base import action
from dipstudio.gui.workspace import Workspace


@action("File", "&Export…", 3, "Ctrl+E", icon="export-variant")
def export(workspace: Workspace) -> None:
    """Write the picture, a layer or the selection as PNG, JPEG, TIFF or another format."""
    from dipstudio.gui.export_dialog import ExportDialog

    assert workspace.document is not None
    ExportDialog(workspace, workspace.document).open()
