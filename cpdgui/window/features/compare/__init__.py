"""Two sets of annotations, side by side."""
