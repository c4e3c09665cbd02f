"""Channels, their time bases and gaps, and the summaries that make them quick to draw."""
