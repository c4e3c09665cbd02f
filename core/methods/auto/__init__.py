"""The automatic method: it chooses the time scale, the model and the number of changes."""
