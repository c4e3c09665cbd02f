"""Writes files whole or not at all."""

import errno
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from core.errors import CpdError
from core.scratch import scratch_for

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def replacing(target: Path, make_folder: bool = False) -> Iterator[Path]:
    """Give a scratch path that takes the place of `target` once the block has succeeded."""
    with replacing_together([target], make_folder) as (path,):
        yield path


@contextmanager
def replacing_together(targets: Sequence[Path], make_folder: bool = False) -> Iterator[list[Path]]:
    """No target is replaced until all the new files are on the disk."""
    places = [each.resolve() for each in targets]
    try:
        for target, real in zip(targets, places, strict=True):
            if real.exists() and not real.is_file():
                raise CpdError(f"{target} is not an ordinary file; give a file name to write to.")
            if make_folder:
                real.parent.mkdir(parents=True, exist_ok=True)
            real.parent.stat()
        with scratch_for(places) as scratch:
            yield scratch.paths
            for path in scratch.paths:
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            scratch.put_in_place()
    except OSError as error:
        remedy = (
            "make room on its disk, or choose a folder on another"
            if error.errno in NO_ROOM
            else "choose a folder that exists, is writable and has room"
        )
        raise CpdError(
            f"{targets[0]} cannot be written ({error.strerror or error}); {remedy}."
        ) from error
