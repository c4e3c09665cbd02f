import h5py
import pytest

from core.readers import open_recording
from core.readers.text import body, decoding


@pytest.fixture
def open_text(tmp_path):
    """Write text or bytes to a file, and open it."""

    def opened(content, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(path, **options)

    return opened


@pytest.fixture(params=["python", "compiled"])
def both_parsers(request, monkeypatch):
    if request.param == "compiled":
        monkeypatch.setattr(body, "COMPILED_FROM_BYTES", 0)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 256)


@pytest.fixture
def open_hdf5(tmp_path):
    """Write {path: array, or (array, attributes), or a group's attributes}, and open it."""
    recordings = []

    def opened(content, **options):
        path = tmp_path / f"data{len(recordings)}.h5"
        with h5py.File(path, "w") as file:
            for name, entry in content.items():
                if isinstance(entry, dict):
                    file.require_group(name).attrs.update(entry)
                else:
                    file[name], attributes = entry if isinstance(entry, tuple) else (entry, {})
                    if attributes:
                        file[name].attrs.update(attributes)
        recordings.append(open_recording(path, **options))
        return recordings[-1]

    yield opened
    for recording in recordings:
        recording.close()
