"""From what a file says about time to a time base and a start."""
