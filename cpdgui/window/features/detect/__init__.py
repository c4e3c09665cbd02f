"""Settings, the search, the elbow and earlier runs."""
