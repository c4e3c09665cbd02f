"""Many recordings or raters at once: batches, and agreement."""
