"""Annotations going in and out."""
