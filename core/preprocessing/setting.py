"""The setting `steps`: a list of dictionaries, also written as names or as text."""

import re
from collections.abc import Mapping
from typing import Any

from core.errors import CpdError
from core.parameters import Kind, Parameter
from core.preprocessing.registry import STEPS

_STEP = re.compile(r"[\s,;]*([\w-]+)\s*(?:\(([^()]*)\))?[\s,;]*")
_BETWEEN_VALUES = re.compile(r"(?:^|[\s,;])(\w+)\s*=")
_MOST_STEPS = 32


class _Chain(Parameter):
    def parse(self, value: Any) -> list[dict[str, Any]] | None:
        """None for an empty chain, so that it equals no chain."""
        if value is None:
            return None
        steps: list[Mapping[str, Any]] = []
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, str):
                steps += _from_text(item)
            elif isinstance(item, Mapping) and isinstance(item.get("name"), str):
                steps.append(item)
            else:
                raise CpdError(f"A step cannot be {item!r}; give {self.expected}.")
        if len(steps) > _MOST_STEPS:
            raise CpdError(f"There are {len(steps)} steps; give at most {_MOST_STEPS}.")
        return [_checked(step) for step in steps] or None


CHAIN = _Chain(
    "steps",
    "Steps before detection",
    Kind.STEPS,
    "Filters and features, applied in order. The method then works on their output.",
)


def _from_text(text: str) -> list[dict[str, Any]]:
    steps, position, text = [], 0, text.strip()
    while position < len(text):
        match = _STEP.match(text, position)
        # A value may hold commas, as a list of bands does, so only the next "name=" ends it.
        stray, *parts = _BETWEEN_VALUES.split(match[2] or "") if match else [text]
        if match is None or stray.strip():
            raise CpdError(f"Cannot read the steps {text!r}; give {CHAIN.expected}.")
        values = (part.strip(" ,;'\"") for part in parts[1::2])
        steps.append({**dict(zip(parts[::2], values, strict=True)), "name": match[1]})
        position = match.end()
    return steps


def _checked(step: Mapping[str, Any]) -> dict[str, Any]:
    entry = STEPS.get(step["name"].lower().replace("_", "-"))
    if entry is None:
        raise CpdError(f"There is no step named {step['name']!r}; choose from {', '.join(STEPS)}.")
    names = [parameter.name for parameter in entry.parameters]
    for name in step.keys() - {"name", *names}:
        remedy = f"choose from {', '.join(names)}" if names else "give its name alone"
        raise CpdError(f"The step {entry.name} has no parameter {name!r}; {remedy}.")
    checked = {"name": entry.name}
    for parameter in entry.parameters:
        try:
            if (value := parameter.parse(step.get(parameter.name))) is not None:
                checked[parameter.name] = value
        except CpdError as error:
            raise error.within(f"In the step {entry.name}, ") from None
    if "low" in checked and "high" in checked and checked["low"] >= checked["high"]:
        raise CpdError(f"In the step {entry.name}, the band is empty; give low less than high.")
    return checked
