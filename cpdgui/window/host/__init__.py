"""What a feature is, and all that it sees of the window besides the document."""
