"""Annotations, undoable edits to them, and label schemes."""
