"""Typed entries of a project's state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Generic, TypeVar, cast, get_args, get_origin, get_type_hints

Value = TypeVar("Value")
_field_types = cache(get_type_hints)


@dataclass(frozen=True)
class Saved(Generic[Value]):
    """The key and the type of something that the project keeps as JSON.

    The type is str, bool, int or float, a list or dict of these, or a dataclass with defaults.
    A missing or damaged value reads as the empty one, and such a field as its default.
    """

    key: str
    kind: type[Value]

    def read(self, state: Mapping[str, Any]) -> Value:
        stored = state.get(self.key)
        if not is_dataclass(self.kind):
            return cast(Value, stored) if _conforms(stored, self.kind) else self.kind()
        kinds, fields = _field_types(self.kind), self._fields(state).items()
        return self.kind(**{n: v for n, v in fields if n in kinds and _conforms(v, kinds[n])})

    def as_json(self, value: Value, state: Mapping[str, Any]) -> object:
        """What to store. Fields that only another version of the app knows are kept."""
        return {**self._fields(state), **vars(value)} if is_dataclass(value) else value

    def _fields(self, state: Mapping[str, Any]) -> dict[str, Any]:
        return stored if isinstance(stored := state.get(self.key), dict) else {}


def _conforms(value: Any, kind: Any) -> bool:
    outer, inner = get_origin(kind) or kind, get_args(kind)
    if outer is UnionType:
        return any(_conforms(value, each) for each in inner)
    if outer in (list, Sequence, dict) and isinstance(value, outer):
        items = value.values() if outer is dict else value
        return all(_conforms(each, inner[-1]) for each in items)
    return outer is Any or isinstance(value, int | float if outer is float else outer)
