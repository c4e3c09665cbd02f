"""Simulated recordings with known changes."""
