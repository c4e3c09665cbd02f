"""One line of an HDF5 file's tree. It stands alone so that a preview need not load h5py."""

from typing import Any, NamedTuple


class Item(NamedTuple):
    """A group or a dataset."""

    path: str
    shape: tuple[int, ...] | None
    kind: str
    attributes: dict[str, Any]
    first_values: str
    used: bool
