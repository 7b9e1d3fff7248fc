"""The way back to a dropped preview, in the Operations menu."""

from dipstudio.gui.model.ids import PanelId
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.entries import action


@action("Operations", "&Back to Dropped Preview", 0, when=lambda w: w.preview.dropped)
def take_back(workspace: Workspace) -> None:
    """Return to the operation that was left without being applied, with its values."""
    workspace.panel_wanted.emit(PanelId.OPERATIONS)
    workspace.preview.take_back()
