"""One open recording, as every part of the window sees it."""
