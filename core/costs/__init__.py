"""Segment costs: one file for each, listed in `registry`."""
