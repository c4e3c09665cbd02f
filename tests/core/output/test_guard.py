import gzip
import os
import stat
import sys
from pathlib import Path

import pytest

from core.errors import CpdError
from core.output import recognition
from core.output.guard import guarded, write_guarded
from tests.recordings import write_steps

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs modes and symbolic links")


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("links", [True, False], ids=["with links", "as on FAT"])
def test_copies_never_replace_each_other(tmp_path, monkeypatch, links):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    if not links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    (tmp_path / "a.replaced-2.zip").write_bytes(b"theirs")
    said = [write_guarded(tmp_path / "a.zip", each) for each in (b"", b"a", b"a", b"b", b"c")]
    assert [len(each) for each in said] == [0, 0, 0, 1, 1]
    assert contents(tmp_path) == {
        "a.zip": b"c",
        "a.replaced-1.zip": b"a",
        "a.replaced-2.zip": b"theirs",
        "a.replaced-3.zip": b"b",
    }


def test_a_copy_does_not_follow_another_name_of_the_file(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    (tmp_path / "b").hardlink_to(tmp_path / "a")
    write_guarded(tmp_path / "a", b"new")
    (tmp_path / "b").write_bytes(b"edited")
    assert (tmp_path / "a.replaced-1").read_bytes() == b"old"


@posix
def test_a_link_is_written_through_and_its_copy_is_named_in_full(tmp_path):
    (tmp_path / "far").mkdir()
    (real := tmp_path / "far" / ("x" * 250 + ".csv")).write_bytes(b"old")
    (tmp_path / "link.csv").symlink_to(real)
    (remark,) = write_guarded(tmp_path / "link.csv", b"new")
    assert Path(remark.partition(" as ")[2][:-1]).read_bytes() == b"old"
    assert (real.read_bytes(), (tmp_path / "link.csv").is_symlink()) == (b"new", True)
    write_steps(real)
    with pytest.raises(CpdError, match="is a recording"):
        write_guarded(tmp_path / "link.csv", b"new")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_permissions_stay(tmp_path, mode):
    (path := tmp_path / "a").write_bytes(b"old")
    path.chmod(mode)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    before = path.stat()
    with guarded([path]) as output:
        assert not stat.S_IMODE(output.paths[0].stat().st_mode) & ~mode
        output.paths[0].write_bytes(b"new")
    for after in (path.stat(), (tmp_path / "a.replaced-1").stat()):
        assert (after.st_mode, after.st_uid, after.st_gid) == (
            before.st_mode,
            before.st_uid,
            before.st_gid,
        )


@pytest.mark.parametrize("step", ["hardlink_to", "replace"])
def test_a_failure_leaves_the_old_file_and_no_copy(tmp_path, monkeypatch, step):
    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr(Path, step, fill_the_disk)
    monkeypatch.setattr("shutil.copy2", fill_the_disk)
    with pytest.raises(CpdError, match="make room"):
        write_guarded(tmp_path / "a", b"new")
    assert contents(tmp_path) == {"a": b"old"}


def test_a_file_that_changes_meanwhile_is_judged_again(tmp_path):
    def write(meanwhile):
        with guarded([path]) as output:
            output.paths[0].write_bytes(b"new")
            output.superseded.add(path)
            meanwhile()

    (path := tmp_path / "a.csv").write_bytes(b"old")
    write(lambda: path.write_bytes(b"edited"))
    assert contents(tmp_path) == {"a.csv": b"new", "a.replaced-1.csv": b"edited"}
    with pytest.raises(CpdError, match="is a recording"):
        write(lambda: write_steps(path))
    assert path.read_text().startswith("time,")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_long_recording_is_known_without_being_opened(tmp_path, monkeypatch, pack):
    monkeypatch.delattr(recognition, "open_file")
    (path := tmp_path / "a.csv").write_bytes(pack(b"t,x\n" + b"1,\n" * 2**19 + b"2,3\n"))
    with pytest.raises(CpdError, match="is a recording"):
        write_guarded(path, b"new")


def test_a_long_file_of_another_kind_is_kept_without_being_copied(tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(b"%PDF-1.4\n" * 2**18)
    before = path.stat()
    write_guarded(path, b"new")
    assert os.path.samestat((tmp_path / "a.replaced-1.pdf").stat(), before)
