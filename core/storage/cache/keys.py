"""Names for cache entries, which change whenever what an entry was made from does."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_CORE = Path(__file__).resolve().parents[2]
_END_BYTES = 2**16


def key_of(kind: str, files: Iterable[Path], particulars: object) -> str | None:
    """`particulars` is all else that matters, as JSON. None if a file cannot be examined."""
    try:
        facts = [_readers_stamp(), [_file_stamp(file) for file in files], particulars]
    except OSError:
        return None
    text = json.dumps(facts, sort_keys=True, default=str)
    return f"{kind}-{hashlib.sha256(text.encode()).hexdigest()[:32]}"


def _file_stamp(path: Path) -> list[object]:
    """Both ends count too, since a memory card keeps times only to two seconds."""
    status = path.stat()
    with path.open("rb") as file:
        ends = hashlib.sha256(file.read(_END_BYTES))
        file.seek(max(status.st_size - _END_BYTES, 0))
        ends.update(file.read(_END_BYTES))
    times = status.st_mtime_ns, status.st_ctime_ns
    return [str(path.resolve()), status.st_size, *times, ends.hexdigest()]


@cache
def _readers_stamp() -> str:
    """Another version of the readers may read the same file differently."""
    sources = [path for name in ("readers", "recording") for path in (_CORE / name).rglob("*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()
