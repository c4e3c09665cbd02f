"""The log file, which records unexpected errors."""

import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

from core.storage.folders import log_folder


def log_path() -> Path:
    return log_folder() / "cpdgui.log"


def start_log() -> bool:
    """Send warnings and errors to the log file, and say whether it can be written."""
    try:
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=1 << 20, backupCount=2, encoding="utf-8", errors="replace"
        )
    except OSError:
        return False
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.basicConfig(handlers=[handler], force=True)
    return True


def log_unexpected(error: BaseException) -> str:
    """Log the error with its traceback, and return what to tell the person."""
    written = start_log()
    logging.getLogger("cpdgui").error("Unexpected error", exc_info=error)
    where = f"the details are in {log_path()}" if written else "the log file cannot be written"
    return f"An unexpected error occurred ({type(error).__name__}: {error}); {where}."
