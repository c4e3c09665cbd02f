"""Files on disk: whole writes, locks, the user's folders and the cache."""
