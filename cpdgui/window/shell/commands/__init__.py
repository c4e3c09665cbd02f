"""The parts of the table in `actions.py`. A command takes two lines: what it is, and does."""
