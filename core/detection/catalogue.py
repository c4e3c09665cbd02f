"""Everything in the registries, in a form that JSON can hold."""

from dataclasses import asdict
from typing import Any

from core.costs.registry import COSTS
from core.detection.applicable import SHARED
from core.methods.registry import ALL_RULES, METHODS
from core.parameters import Entry, Parameter
from core.preprocessing.registry import STEPS


def catalogue() -> dict[str, list[dict[str, Any]]]:
    """An entry lists its own parameters; those that every method takes are under "shared"."""
    return {
        "methods": [_entry(method) | {"costs": list(method.costs)} for method in METHODS.values()],
        "costs": [_entry(cost) for cost in COSTS.values()],
        "rules": [_entry(rule) for rule in ALL_RULES.values()],
        "steps": [_entry(step) for step in STEPS.values()],
        "shared": [_parameter(parameter) for parameter in SHARED],
    }


def _entry(entry: Entry) -> dict[str, Any]:
    parameters = [_parameter(parameter) for parameter in entry.parameters]
    return {"name": entry.name, "label": entry.label, "help": entry.help, "parameters": parameters}


def _parameter(parameter: Parameter) -> dict[str, Any]:
    choices = [choice.name for choice in parameter.choices]
    listed = {k: v for k, v in asdict(parameter).items() if k not in ("takes", "accepts")}
    return listed | {"kind": parameter.kind.value, "choices": choices}
