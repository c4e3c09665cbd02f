"""Whatever was once offered to scripts is still offered. Adding to it needs no change here."""

from pathlib import Path

import pytest

from tests.interface import promises

PINNED = sorted((Path(__file__).parent / "fixtures").glob("interface-*.txt"))


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CPDGUI_HOME", str(tmp_path_factory.mktemp("home")))
        return promises(tmp_path_factory.mktemp("interface"))


@pytest.mark.parametrize("file", PINNED, ids=lambda file: file.stem)
def test_no_promise_is_broken(offered, file):
    promised = set(file.read_text(encoding="utf-8").splitlines())
    assert len(promised) > 100
    assert sorted(promised - offered) == []
