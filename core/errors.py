"""The two exceptions that cross layers."""


class CpdError(ValueError):
    """Bad input or settings. The message is one sentence that names the cause and the remedy."""


class Cancelled(Exception):
    """Raised inside a job after its `Progress` was cancelled."""
