"""The overview, the label lane, the stacked tracks and their time axis."""
