"""Writes a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import CpdError


@contextmanager
def replacing(target: Path, make_folder: bool = False) -> Iterator[Path]:
    """Give a scratch path that takes the place of `target` once the block has succeeded."""
    real = target.resolve()
    scratch = real.parent / f".{uuid.uuid4().hex[:12]}.partial"
    try:
        if real.exists() and not real.is_file():
            raise CpdError(f"{target} is not an ordinary file; give a file name to write to.")
        if make_folder:
            real.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(real)
    except OSError as error:
        raise CpdError(
            f"{target} cannot be written ({error.strerror or error}); "
            "choose a folder that exists, is writable and has room."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
