"""One folder for each thing that a person can do with a recording."""
