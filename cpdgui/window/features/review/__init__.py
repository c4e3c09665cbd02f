"""What surrounds the review: the label bar, the menu on the tracks, and the dialogs."""
