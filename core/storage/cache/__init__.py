"""Results that are slow to make, kept on disk. Any fault of the cache costs time and no more."""
