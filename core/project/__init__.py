"""Where annotations are kept: the project file, its lock and backups, and its recording."""
