"""Themes, small widgets and workers that know nothing of a recording."""
