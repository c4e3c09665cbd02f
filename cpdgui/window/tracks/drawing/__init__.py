"""Draws tracks for the window, a saved picture and the report alike. Needs no widget."""
