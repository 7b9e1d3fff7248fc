"""The tools of the toolbar: what the mouse does on the canvas."""
