"""The compilation that goes on behind the start page."""

from cpdgui.window.shell import warming


def test_it_runs_until_it_has_once_finished(monkeypatch, tmp_path):
    monkeypatch.setattr(warming, "cache_folder", lambda: tmp_path)
    with warming.warming_up() as process:
        assert process.poll() is None
    assert process.poll() is not None
    warming.warm_up()
    with warming.warming_up() as process:
        assert process is None


def test_it_ends_with_a_window_that_was_killed(monkeypatch, tmp_path):
    monkeypatch.setenv("CPDGUI_CACHE", str(tmp_path))
    with warming.warming_up() as process:
        assert process.stdout.read(1)
        process.stdout.close()  # As the system does for a dead process.
        assert process.wait(60) == 1
    assert not list(tmp_path.glob("kernels/warm-*"))
