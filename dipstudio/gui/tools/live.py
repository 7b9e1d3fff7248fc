"""A document that follows a drag."""

from collections.abc import Callable

from dipstudio.document.commands import Command
from dipstudio.gui.model.document import Document


class LiveEdit:
    """Runs commands that each replace the one before, and skips those that come too fast."""

    def __init__(self, document: Document) -> None:
        self.running = 0
        self.has_failed = False  # or was cancelled, which ends the edit
        self._document = document
        self._waiting: tuple[Command, Callable[[bool], object]] | None = None

    def update(self, command: Command, ended: Callable[[bool], object] = lambda _: None) -> None:
        self._waiting = command, ended
        if not self.running:
            self.flush()

    def flush(self) -> None:
        """Hand the last command over now, so that it comes before whatever the user does next."""
        waiting, self._waiting = self._waiting, None
        if waiting is None or self.has_failed:
            return

        def end(succeeded: bool) -> None:
            self.running -= 1
            self.has_failed |= not succeeded
            waiting[1](succeeded)
            if not self.running:
                self.flush()

        self.running += 1
        self._document.run(waiting[0], end)
