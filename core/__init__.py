"""Everything that works without a screen. Internal: programs import `cpdgui`."""
