"""A document that follows a drag, or typing."""

from collections.abc import Callable

from dipstudio.document.commands import Command
from dipstudio.gui.model.document import Document


class LiveEdit:
    """Runs commands that each outdo the one before, so that at most one of a gesture waits."""

    def __init__(self, document: Document) -> None:
        self.running = 0
        self.has_failed = False  # or was cancelled, which ends the edit
        self._document = document
        self._last: Command | None = None

    def update(self, command: Command, ended: Callable[[bool], object] = lambda _: None) -> None:
        if self.has_failed:
            return
        last = self._last
        if last and last.gesture == command.gesture and self._document.withdraw(last):
            self.running -= 1

        def end(succeeded: bool) -> None:
            self.running -= 1
            self.has_failed |= not succeeded
            ended(succeeded)

        self._last, self.running = command, self.running + 1
        self._document.run(command, end)
