"""The Select menu."""

from dipstudio.document import commands
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.entries import action, has_selection


@action("Select", "&All", 0, "Ctrl+A", icon="select-all")
def select_all(workspace: Workspace) -> None:
    """Select the whole canvas."""
    workspace.run(commands.select_all())


@action("Select", "&None", 0, "Ctrl+Shift+A", icon="selection-off", when=has_selection)
def select_none(workspace: Workspace) -> None:
    """Let operations act everywhere again."""
    workspace.run(commands.select_none())


@action("Select", "&Invert", 0, "Ctrl+I", icon="select-inverse")
def invert(workspace: Workspace) -> None:
    """Select what is not selected."""
    workspace.run(commands.invert_selection())


@action("Select", "From &Layer", 1)
def from_layer(workspace: Workspace) -> None:
    """Select the active layer's foreground: its pixels that are not zero."""
    assert workspace.layer is not None
    name = "Select from layer"
    workspace.run(commands.select_foreground(name, workspace.layer.id, lambda layer: layer.image))


def _has_regions(workspace: Workspace) -> bool:
    preview = workspace.preview
    outcome, source = preview.outcome, preview.source
    if not (preview.is_settled and outcome and source) or outcome.image.shape != source.shape:
        return False
    return outcome.image.is_binary or outcome.image.is_labels


@action("Select", "From &Preview", 1, icon="selection-drag", when=_has_regions)
def from_preview(workspace: Workspace) -> None:
    """Select the foreground of the previewed result, and leave the layer as it is."""
    outcome, layer = workspace.preview.outcome, workspace.layer
    assert outcome is not None and layer is not None
    workspace.preview.stop()
    name = f"Select by {outcome.step.title.lower()}"
    workspace.run(commands.select_foreground(name, layer.id, lambda _: outcome.image))
