"""One file for each command, with `add_arguments`, and `run`, which returns the exit status.

The engine and Qt are imported where they are used, so that the other commands start quickly.
"""
