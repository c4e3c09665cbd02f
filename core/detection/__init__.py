"""From a recording and settings to a result. Importing this package loads nothing."""
