"""The parts of a BIDS events file, and how an export is merged into one."""
