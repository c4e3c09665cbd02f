"""The detection methods: one folder or file each, written to `base` and listed in `registry`."""
