"""Every general rule for the number of changes, in the order that forms list them."""

from core.selection.cross_validation import CV
from core.selection.elbow import ELBOW
from core.selection.lebarbier import LEBARBIER
from core.selection.linear import AIC, BIC, HQC
from core.selection.mbic import MBIC
from core.selection.whiteness import WHITENESS

RULES = {entry.name: entry for entry in (BIC, ELBOW, MBIC, LEBARBIER, HQC, AIC, WHITENESS, CV)}
