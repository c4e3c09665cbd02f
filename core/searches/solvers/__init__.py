"""Base classes that answer all four questions of a `Solver` from the one that a search solves."""
