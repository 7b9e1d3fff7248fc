"""A report's names and values as the window writes them."""

from dipstudio.solutions.figures import brief, cell_text, figures, heading

__all__ = ["brief", "cell_text", "figures", "heading"]
