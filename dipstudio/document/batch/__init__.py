"""Running one recipe on many files."""

from dipstudio.document.batch.run import Batch, Outcome, Summary
from dipstudio.document.batch.task import Task

__all__ = ["Batch", "Outcome", "Summary", "Task"]
