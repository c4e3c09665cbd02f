"""What a person can do to the view, and how it is kept and exported."""
