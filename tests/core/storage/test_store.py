import errno
import os
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

from core.errors import Cancelled
from core.storage.cache import entry, store
from core.storage.cache.entry import DamagedEntry
from core.storage.cache.keys import key_of

VALUES = np.arange(50_000.0)


def keep(key, values=VALUES):
    return store.keep(key, {"name": key}, [[values]], values.nbytes)


def test_any_span_comes_back():
    cut = 2 * entry.BLOCK_BYTES // 8
    assert store.keep("a", [1.5, None], [[np.arange(3)], [], [VALUES[:cut], VALUES[cut:]]], 0)
    found = store.find("a")
    assert found.facts == [1.5, None]
    assert (found.whole(0, np.int64).tolist(), len(found.whole(1, np.int64))) == ([0, 1, 2], 0)
    for start, stop in np.sort(np.random.default_rng(0).integers(0, 50_001, (50, 2))).tolist():
        assert np.array_equal(found.read(2, np.float64, start, stop), VALUES[start:stop])
    assert store.find("b") is None


def test_no_changed_byte_or_cut_passes_for_data(cache_entries):
    keep("a", VALUES[:20])
    (path,) = cache_entries.iterdir()
    sound = path.read_bytes()
    for place in range(len(sound)):
        flipped = sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :]
        for content in (flipped, sound[:place]):
            path.write_bytes(content)
            if found := store.find("a"):
                with pytest.raises(DamagedEntry):
                    found.whole(0, np.float64)


def test_the_entry_used_longest_ago_goes_first(cache_entries, monkeypatch):
    monkeypatch.setenv("CPDGUI_CACHE_MB", "1.3")
    for key in "abc":
        assert keep(key)
    store.find("a")
    assert keep("d")
    assert sorted(path.stem for path in cache_entries.iterdir()) == ["a", "c", "d"]
    assert not keep("huge", np.zeros(200_000))
    assert len(list(cache_entries.iterdir())) == 3


def test_a_cap_of_nothing_turns_the_cache_off(monkeypatch):
    keep("a")
    monkeypatch.setenv("CPDGUI_CACHE_MB", "0")
    assert (store.find("a"), keep("b")) == (None, False)


@pytest.mark.parametrize("trouble", [OSError(errno.ENOSPC, "full"), Cancelled()])
def test_an_interrupted_write_leaves_the_old_entry_and_nothing_else(cache_entries, trouble):
    def pieces():
        yield np.zeros(entry.BLOCK_BYTES)
        raise trouble

    keep("a")
    with suppress(Cancelled):
        assert not store.keep("a", None, [pieces()], 0)
    assert [path.stem for path in cache_entries.iterdir()] == ["a"]
    assert store.find("a").facts == {"name": "a"}


def test_the_last_room_on_a_drive_is_left_alone(monkeypatch):
    monkeypatch.setattr(store.shutil, "disk_usage", lambda _: SimpleNamespace(free=10**8))
    assert not keep("a")


def test_what_a_crash_left_is_cleared_but_not_a_write_under_way(cache_entries):
    cache_entries.mkdir(parents=True)
    for name in ("old.partial", "new.partial"):
        (cache_entries / name).touch()
    os.utime(cache_entries / "old.partial", (0, 0))
    keep("a")
    assert sorted(path.stem for path in cache_entries.iterdir()) == ["a", "new"]


def test_a_key_follows_the_file_and_the_particulars(tmp_path):
    path = tmp_path / "log"
    path.write_text("one")
    first, status = key_of("k", [path], 1), path.stat()
    assert first == key_of("k", [path], 1) != key_of("k", [path], 2)
    path.write_text("two")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert key_of("k", [path], 1) != first
    assert key_of("k", [tmp_path / "absent"], 1) is None
