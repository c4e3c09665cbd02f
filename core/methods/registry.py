"""Every method. A search is one by being registered; any other takes one line in `_MODULES`."""

from importlib import import_module

from core.methods.base import MethodEntry
from core.selection.registry import RULES

_MODULES = (
    "auto.method",
    "seizure.method",
    "shared.searched",
    "energy.method",
    "otawa.method",
    "joint.method",
)
"""The modules in this folder that have a list `METHODS`. The first method is the default."""

_ENTRIES: list[MethodEntry] = [
    entry for name in _MODULES for entry in import_module(f".{name}", __package__).METHODS
]
_GROUPS = [entry.group for entry in _ENTRIES]

DEFAULT_METHOD = _ENTRIES[0]
METHODS = {e.name: e for e in sorted(_ENTRIES, key=lambda entry: _GROUPS.index(entry.group))}
"""The methods by name, group by group, since a list of methods shows each heading once."""
ALL_RULES = RULES | {rule.name: rule for entry in _ENTRIES for rule in entry.own_rules}
"""The general rules for the number of changes, and those that a method brings along."""
