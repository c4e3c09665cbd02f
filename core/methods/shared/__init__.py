"""What several methods share: choosing channels, reading a series, and running a search on it."""
