"""Writing a file that a person has named, without losing what was there."""
