"""The main window, and the bars and pages around the canvas."""
