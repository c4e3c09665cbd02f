"""Ties moments to the samples that they are on, and finds those samples again."""
