"""Every method. A search is one by being registered; any other needs a line here."""

from core.methods.auto.method import AUTO
from core.methods.energy.method import E_AGGLO, E_DIVISIVE
from core.methods.joint.method import ASM, SEQM1, SEQM2
from core.methods.otawa.method import OTAWA
from core.methods.seizure.method import SEIZURE
from core.methods.shared.searched import method_for
from core.searches.registry import SEARCHES

_ENTRIES = (
    AUTO,
    SEIZURE,
    *map(method_for, SEARCHES.values()),
    E_DIVISIVE,
    E_AGGLO,
    OTAWA,
    SEQM1,
    SEQM2,
    ASM,
)
_GROUPS = [entry.group for entry in _ENTRIES]

METHODS = {e.name: e for e in sorted(_ENTRIES, key=lambda entry: _GROUPS.index(entry.group))}
"""Group by group, since a list of methods shows each heading once."""
