"""Compare, in the View menu."""

from dipstudio.gui.actions.base import action
from dipstudio.gui.workspace import Workspace


@action("View", "Compar&e…", 2, icon="compare")
def compare(workspace: Workspace) -> None:
    """See two layers or documents side by side, with their difference and fidelity figures."""
    from dipstudio.gui.compare import CompareDialog

    CompareDialog(workspace).show()
