"""The parameters that every method shares, and which parameters apply to a choice of method."""

from dataclasses import replace

from core.costs.registry import COSTS
from core.detection.registry import METHODS
from core.features.registry import STEPS
from core.parameters import Kind, Options, Parameter
from core.selection.registry import RULES

METHOD = Parameter(
    "method",
    "Method",
    Kind.CHOICE,
    "How the changes are searched for.",
    default="auto",
    choices=tuple(entry.choice for entry in METHODS.values()),
)
COST = Parameter(
    "cost",
    "Look for changes in",
    Kind.CHOICE,
    "The model of one segment, whose misfit is the cost.",
    choices=tuple(entry.choice for entry in COSTS.values()),
)
SELECT = Parameter(
    "select",
    "Which changes",
    Kind.CHOICE,
    "The rule that chooses the number of changes.",
    choices=tuple(entry.choice for entry in RULES.values()),
)
N_CHANGES = Parameter(
    "n_changes", "Number of changes", Kind.INTEGER, "Find exactly this many.", minimum=0
)
PENALTY = Parameter(
    "penalty",
    "Penalty",
    Kind.NUMBER,
    "The cost that a change must save. Higher gives fewer changes.",
    minimum=0,
    rare=True,
)
PENALTY_RANGE = Parameter(
    "penalty_range",
    "Range of penalties",
    Kind.RANGE,
    "Find every segmentation that is the best for some penalty in this range (CROPS).",
    minimum=0,
    rare=True,
)
MIN_SIZE = Parameter(
    "min_size", "Shortest segment", Kind.LENGTH, "No two changes are closer together than this."
)
RESOLUTION = Parameter(
    "resolution",
    "Resolution",
    Kind.LENGTH,
    "Changes are placed only at multiples of this, which is faster.",
    rare=True,
)
CHANNELS = Parameter(
    "channels", "Channels", Kind.NAMES, "The channels to analyse. The default is every signal."
)
SHARED = (METHOD, COST, SELECT, N_CHANGES, PENALTY, PENALTY_RANGE, MIN_SIZE, RESOLUTION, CHANNELS)


def applicable(given: Options) -> list[Parameter]:
    """In form order, with the defaults and choices for the given method, cost and rule."""
    method = METHODS[METHOD.parse(given.get("method")) or METHOD.default]
    cost = COSTS.get(COST.parse(given.get("cost")) or method.default_cost or "")
    default_rule = None if "penalty" in given or "n_changes" in given else "bic"
    rule = RULES.get(SELECT.parse(given.get("select")) or default_rule or "")

    found = [METHOD]
    if method.costs:
        choices = tuple(COSTS[name].choice for name in method.costs)
        found.append(replace(COST, default=method.default_cost, choices=choices))
    found += cost.parameters if cost else ()
    found += method.parameters
    found.append(replace(SELECT, default=default_rule))
    found += rule.parameters if rule else ()
    found += [N_CHANGES, PENALTY, PENALTY_RANGE, MIN_SIZE, RESOLUTION]
    for step in STEPS.values():
        if cost or method.steps is None or step.name in method.steps:
            found += step.parameters
    found.append(CHANNELS)

    # The first declaration of a name wins, so a method can give a shared parameter its own default.
    first: dict[str, Parameter] = {}
    for parameter in found:
        first.setdefault(parameter.name, parameter)
    if cost and first["scale"].default is None:
        first["scale"] = replace(first["scale"], default=cost.scale)
    return list(first.values())


def owners(name: str) -> list[str]:
    """The methods, costs, rules and steps that declare a parameter."""
    registries = {"method": METHODS, "cost": COSTS, "rule": RULES, "step": STEPS}
    return [
        f"the {kind} {entry.name}"
        for kind, registry in registries.items()
        for entry in registry.values()  # type: ignore[attr-defined]
        if any(parameter.name == name for parameter in entry.parameters)
    ]
