"""A plain reason and a range of plausible times for each change, from the samples beside it."""
