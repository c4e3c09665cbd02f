"""Rules for the number of changes: one file for each, listed in `registry`."""
