"""The frame around a recording: the main window, its bars, its commands and its help."""
