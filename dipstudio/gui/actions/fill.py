"""Clearing and filling, in the Edit menu."""

from dipstudio.document.picture import Picture
from dipstudio.gui.model.painting import is_on_mask, levels_for, paint
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.entries import action, has_selection


@action("Edit", "&Delete", 3, "Del", "Backspace", icon="close")
def delete(workspace: Workspace) -> None:
    """Make the selected pixels of the active layer transparent, or hide them on its mask."""

    def clear(picture: Picture) -> None:
        if picture.selection is None:
            workspace.said.emit("Select what is to be deleted first; Ctrl+A selects all.")
        elif is_on_mask(workspace):
            paint(workspace, "fill", lambda _: {"color": [0]})
        else:
            paint(workspace, "clear", lambda _: {})

    if document := workspace.document:  # a selection may still be in the making
        document.read(lambda picture: clear(picture) if document is workspace.document else None)


@action("Edit", "&Fill with Color", 3, "Alt+Backspace", icon="format-color-fill")
def fill_with_color(workspace: Workspace) -> None:
    """Cover the selection, or else the layer, with the brush's color."""
    color = workspace.color
    paint(workspace, "fill", lambda image: {"color": levels_for(color, image)})


@action("Edit", "F&ill…", 3, "Shift+F5")
def fill(workspace: Workspace) -> None:
    """Choose a color and an opacity to cover the selection with."""
    assert workspace.layer is not None
    workspace.choose("fill")
    workspace.preview.values.set(color=levels_for(workspace.color, workspace.layer.image))


@action("Edit", "Fill from &Surroundings", 3, icon="bandage", when=has_selection)
def fill_from_surroundings(workspace: Workspace) -> None:
    """Remove what is selected, and continue the picture around it in its place."""
    paint(workspace, "inpaint", lambda _: {"method": "texture"})
