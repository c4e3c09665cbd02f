"""Annotations, their undoable edits, and the project file that keeps them."""
