"""From channels to the series that a method works on: reading, and the steps in `registry`."""
