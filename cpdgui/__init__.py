"""Find change-points in recordings. Importing this package loads neither Qt nor numba."""

from core.errors import CpdError

__all__ = ["CpdError"]
