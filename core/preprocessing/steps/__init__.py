"""One file for each step before detection."""
