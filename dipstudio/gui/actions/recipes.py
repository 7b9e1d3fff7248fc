"""The File menu: a layer's steps as a recipe or a script, and batches."""

from pathlib import Path

from PySide6.QtWidgets import QMessageBox

from dipstudio.document import commands
from dipstudio.document.recipe import Recipe, load_recipe, save_recipe
from dipstudio.document.script import export_script
from dipstudio.gui.io import files
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import message_box, sentence
from dipstudio.gui.widgets.entries import action, always


def has_steps(workspace: Workspace) -> bool:
    return bool(workspace.layer and workspace.layer.result.step)


def _suggestion(workspace: Workspace, suffix: str) -> str:
    assert workspace.document is not None
    return f"{Path(workspace.document.name).stem}_steps{suffix}"


@action("File", "Save Steps as Reci&pe…", 5, icon="script-text-outline", when=has_steps)
def save_steps(workspace: Workspace) -> None:
    """Save the active layer's steps, to run them on other pictures."""
    assert workspace.layer is not None
    recipe = Recipe.of(workspace.layer)

    def save(path: Path) -> None:
        workspace.files.queue(
            lambda: save_recipe(recipe, path),
            lambda _: workspace.said.emit(f"Saved the recipe {path.name}"),
            title=f"Saving {path.name}",
        )

    name = _suggestion(workspace, ".json")
    files.ask_to_save(workspace, "Save Steps as Recipe", name, "Recipes", save)


@action("File", "Appl&y Recipe…", 5, icon="script-text-play-outline")
def apply_recipe(workspace: Workspace) -> None:
    """Add a recipe's steps to the active layer."""
    document, layer = workspace.document, workspace.layer
    assert document is not None and layer is not None
    remarks: list[str] = []

    def tell(succeeded: bool) -> None:
        if succeeded and remarks:
            text = "\n\n".join(
                ["The recipe was made for another kind of picture.", *map(sentence, remarks)]
            )
            message_box(workspace.window, text, QMessageBox.Icon.Information).open()

    def add(recipe: Recipe) -> None:
        if document in workspace.documents:
            document.run(
                commands.apply_steps("Apply recipe", layer.id, recipe.steps, remarks), tell
            )

    def load(path: Path) -> None:
        workspace.files.queue(lambda: load_recipe(path), add, title=f"Opening {path.name}")

    files.ask_for_recipe(workspace, load)


@action("File", "Export Steps as Scrip&t…", 5, icon="language-python", when=has_steps)
def export_steps(workspace: Workspace) -> None:
    """Write the active layer's steps as a Python script that gives the same pixels."""
    layer = workspace.layer
    assert layer is not None

    def export(path: Path) -> None:
        def tell(folder: Path | None) -> None:
            beside = f", and its pictures in {folder.name}" if folder else ""
            workspace.said.emit(f"Saved the script {path.name}{beside}")

        workspace.files.queue(lambda: export_script(layer, path), tell, title=f"Saving {path.name}")

    name = _suggestion(workspace, ".py")
    files.ask_to_save(workspace, "Export Steps as Script", name, "Python scripts", export)


@action("File", "&Batch…", 6, icon="folder-multiple-image", when=always)
def batch(workspace: Workspace) -> None:
    """Run the same steps on many files."""
    from dipstudio.gui.dialogs.batch import BatchDialog

    BatchDialog(workspace).show()  # not modal: the window stays usable during a long batch
