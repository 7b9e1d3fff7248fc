"""What the parts of the window share: documents, the preview and the workspace."""
