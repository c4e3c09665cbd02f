"""Where two sets of annotations agree, where they differ, and their consensus."""
