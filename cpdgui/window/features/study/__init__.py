"""A folder of recordings to work through, and batches over it."""
