"""Every rule for the number of changes, in the order that forms list them."""

from core.selection.bic import BIC
from core.selection.elbow import ELBOW

RULES = {
    entry.name: entry
    for entry in (
        BIC,
        ELBOW,
    )
}
