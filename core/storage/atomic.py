"""Writes files whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import CpdError
from core.storage.scratch import scratch_for

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_ACCESS_LIST = "system.posix_acl_access"


@contextmanager
def replacing(target: Path, make_folder: bool = False) -> Iterator[Path]:
    """Give a scratch path that takes the place of `target` once the block has succeeded."""
    with replacing_together([target], make_folder) as (path,):
        yield path


@contextmanager
def replacing_together(targets: Sequence[Path], make_folder: bool = False) -> Iterator[list[Path]]:
    """No target is replaced until all the new files are on the disk. Permissions stay."""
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
            for path, real in zip(scratch.paths, places, strict=True):
                with path.open("rb+") as file:
                    copy_permissions(real, path)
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


def copy_permissions(old: Path, new: Path) -> None:
    """Give `new` the group, owner, access list and mode of `old`, as far as the system allows."""
    with suppress(OSError):
        status = old.stat()
        if sys.platform != "win32":
            for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
                with suppress(OSError):
                    os.chown(new, owner, group)
        if sys.platform == "linux":
            with suppress(OSError):
                os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
        new.chmod(stat.S_IMODE(status.st_mode))
