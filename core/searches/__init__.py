"""Searches for the best segmentation under a cost: one file for each, listed in `registry`."""
