"""Tries every part of an installation on simulated data; see `cpdgui self-test`."""
