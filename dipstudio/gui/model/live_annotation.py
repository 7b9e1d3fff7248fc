"""The annotation that is being changed by its handles or by typing."""

from dataclasses import replace
from typing import Any

from dipstudio.core.parameters import plain
from dipstudio.document.annotations import Annotation, annotations, with_annotation
from dipstudio.document.commands import Command
from dipstudio.document.picture import Picture
from dipstudio.gui.model.document import Document


class LiveAnnotation:
    """Every change goes into the document at once, so there is nothing to apply or to lose.

    `wanted` runs ahead of the document. A command takes whatever is wanted when its turn comes,
    so at most one has to wait, however quickly the mouse moves.
    """

    def __init__(self, document: Document, wanted: Annotation, is_new: bool = False) -> None:
        self.document, self.wanted = document, wanted
        self.is_new = is_new  # not in the document yet
        self._running = 0
        self._waiting: object = None  # the gesture of a command that has not begun
        self.begin_gesture()

    @property
    def values(self) -> dict[str, Any]:
        return self.wanted.step.operation.arguments(self.wanted.step.parameters)

    @property
    def is_ahead(self) -> bool:
        return self._running > 0

    def begin_gesture(self) -> None:
        """The changes from here on undo as one."""
        self._gesture = object()

    def set(self, **changes: Any) -> None:
        """Change what is wanted, without a command."""
        step = self.wanted.step
        step = replace(step, parameters={**step.parameters, **plain(changes)}, stranded=False)
        self.wanted = self.wanted._replace(step=step)

    def change(self, **changes: Any) -> None:
        old = self.wanted.step.parameters
        if not self.is_new and all(old.get(name) == plain(new) for name, new in changes.items()):
            return
        self.set(**changes)
        if self._waiting is not self._gesture:
            title = self.wanted.step.title
            name, self.is_new = title if self.is_new else f"Change {title}", False
            self._waiting, self._running = self._gesture, self._running + 1
            self.document.run(Command(name, self._apply, gesture=self._gesture), self._ended)

    def _apply(self, picture: Picture) -> Picture:
        self._waiting = None  # before `wanted` is read, so that no later change is missed
        return with_annotation(picture, self.wanted)

    def _ended(self, succeeded: bool) -> None:
        self._running -= 1
        if not succeeded:
            self._waiting = None
            self.document.changed.emit()  # so that what is wanted goes back

    def follow(self) -> bool:
        """Take over what an undo or another command has made of it. False if it is gone."""
        if self.is_new or self.is_ahead:
            return True
        key = self.wanted.layer_id, self.wanted.step.id
        for found in annotations(self.document.latest):
            if (found.layer_id, found.step.id) == key:
                self.wanted = found
                return True
        return False
