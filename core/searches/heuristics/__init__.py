"""The parts of the approximate searches: splitting, merging, peaks, moves and screening."""
