"""Running one recipe on many files."""

from dipstudio.batch.run import Batch, FileOutcome, Summary
from dipstudio.batch.task import Task

__all__ = ["Batch", "FileOutcome", "Summary", "Task"]
