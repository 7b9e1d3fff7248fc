"""What an editor is, and how the one for a kind is found."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtWidgets import QWidget

from dipstudio.core.image import Image
from dipstudio.core.parameters import Kind, Parameter
from dipstudio.gui import editors
from dipstudio.gui.canvas.overlay import Overlay
from dipstudio.gui.model.values import Values
from dipstudio.gui.model.workspace import Workspace


class Editor(QWidget):
    """Shows one parameter's value and changes it.

    A `wide` editor gets the form's whole width, under its label. Its `overlay` is on the canvas
    while the parameter matters and the preview runs, which then starts in this `presentation`.
    """

    wide = False
    labeled = True  # False if it shows its own name
    overlay: Overlay | None = None
    presentation: str | None = None

    def __init__(self, workspace: Workspace, values: Values, parameter: Parameter) -> None:
        super().__init__()
        self.workspace = workspace
        self.values = values
        self.parameter = parameter
        self.build()

    def build(self) -> None:
        """Make the widgets."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the present value. Called when any value, or the source image, changes."""
        raise NotImplementedError

    @property
    def value(self) -> Any:
        """The value as the operation would get it; None if it is missing or not legal."""
        return self.values.parsed(self.parameter.name)

    @property
    def source(self) -> Image | None:
        return self.workspace.preview.source

    def commit(self, value: Any) -> None:
        self.values.set(**{self.parameter.name: value})


E = TypeVar("E", bound=type[Editor])
_editors: dict[type, type[Editor] | None] = {}


def edits(*kinds: type[Kind]) -> Callable[[E], E]:
    """Declare a class as the editor of these kinds, and of their subclasses that have none."""

    def declare(editor: E) -> E:
        _editors.update(dict.fromkeys(kinds, editor))
        return editor

    return declare


def edited_elsewhere(*kinds: type[Kind]) -> None:
    """Declare that another parameter's editor sets these kinds, so that they get no row."""
    _editors.update(dict.fromkeys(kinds))


def editor_for(kind: Kind) -> type[Editor] | None:
    _load_editors()
    return next(_editors[parent] for parent in type(kind).__mro__ if parent in _editors)


@functools.cache
def _load_editors() -> None:
    for module in pkgutil.iter_modules(editors.__path__, f"{editors.__name__}."):
        importlib.import_module(module.name)
