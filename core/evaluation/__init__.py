"""Scores against true changes, and simulated signals that have them."""
