"""Work coming into the window and leaving it: files, autosaves and the clipboard."""
