"""What a person is shown about one segment: its fitted model and its statistics."""
