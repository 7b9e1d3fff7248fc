"""The model of a picture being edited: layers, steps, selection and commands. No Qt."""
