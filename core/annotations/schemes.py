"""Label schemes: each label has a name, a code for other tools, and a colour."""

import json
import re
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from core.recording.model import Recording
from core.resources import resource_path

BUILTIN_SCHEMES = ("maintenance", "seizure")
_ELECTRODE = re.compile(r"\beeg\b|\b(fp[12z]|[fcp][34z]|f[78]|o[12])\b", re.IGNORECASE)


@dataclass(frozen=True)
class Label:
    name: str
    code: str
    colour: str


@dataclass(frozen=True)
class Scheme:
    """The keys 1 to 9 give the first nine labels."""

    name: str
    labels: tuple[Label, ...]

    def colour(self, name: str) -> str:
        """A label that a person typed borrows one of the scheme's colours, always the same one."""
        for label in self.labels:
            if label.name == name:
                return label.colour
        return self.labels[zlib.crc32(name.encode()) % len(self.labels)].colour

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        return cls(values["name"], tuple(Label(**label) for label in values["labels"]))


def builtin_scheme(name: str) -> Scheme:
    return Scheme.from_dict(json.loads(resource_path("schemes", f"{name}.json").read_bytes()))


def likely_scheme(recording: Recording) -> str:
    """Seizure labels for what looks like EEG: quickly sampled, with electrodes' names."""
    electrodes = [
        channel
        for channel in recording.channels
        if _ELECTRODE.search(channel.name) and (channel.rate or 0) >= 50
    ]
    return "seizure" if 4 * len(electrodes) >= len(recording.channels) else "maintenance"
