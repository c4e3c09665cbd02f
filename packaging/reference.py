"""Rewrites the parts of the manual that come from the code's own tables.

Run as `python packaging/reference.py`; a test fails when the manual is out of date.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from core.costs.registry import COSTS
from core.detection.applicable import SHARED
from core.exchange.choices import READ_OPTIONS
from core.methods.registry import ALL_RULES, METHODS
from core.parameters import Entry, Parameter
from core.preprocessing.registry import STEPS
from core.readers.options import IMPORT_OPTIONS, ImportOptions
from core.readers.registry import FORMATS
from cpdgui.cli.commands.importing import FLAGS
from cpdgui.window.shell.keyboard.keys import key_sections

DOCS = Path(__file__).resolve().parents[1] / "docs"
MARKER = "<!-- packaging/reference.py writes the rest of this page. -->\n"
TABLE_MARKER = "<!-- packaging/reference.py writes this table. -->\n\n"


def table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    cells = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def keys() -> str:
    return "\n".join(
        f"### {title}\n\n" + table(("key", "effect"), [(f"`{key}`", text) for key, text in lines])
        for title, lines in key_sections().items()
    )


def parameter_table(parameters: Iterable[Parameter]) -> str:
    rows: list[tuple[str, ...]] = [
        (
            f"`{each.name}`",
            each.label,
            each.expected + (f" ({each.unit})" if each.unit else ""),
            "" if each.default is None else f"`{each.default}`",
            each.help,
        )
        for each in parameters
    ]
    return table(("name", "in the window", "takes", "default", "meaning"), rows)


def parameters() -> str:
    parts = ["## Shared by the methods\n", parameter_table(SHARED)]
    registries: dict[str, Mapping[str, Entry]] = {
        "Methods": METHODS,
        "Costs": COSTS,
        "Rules": ALL_RULES,
        "Steps": STEPS,
    }
    for title, registry in registries.items():
        parts.append(f"## {title}\n")
        for entry in registry.values():
            parts.append(f"### `{entry.name}`: {entry.label}\n\n{entry.help}\n")
            if entry.parameters:
                parts.append(parameter_table(entry.parameters))
    return "\n".join(parts)


def import_options() -> str:
    def formats(option: Parameter) -> str:
        names = [f.name for f in FORMATS if option.name in ImportOptions.applicable(f.options)]
        return "all" if len(names) == len(FORMATS) else ", ".join(names)

    rows: list[tuple[str, ...]] = [
        (f"`{each.name}`", each.label, each.expected, formats(each), each.help)
        for each in IMPORT_OPTIONS
    ]
    return table(("option", "in the window", "takes", "for", "meaning"), rows)


def annotation_options() -> str:
    rows: list[tuple[str, ...]] = [
        (f"`{FLAGS[each.name]}`", each.label, each.expected, each.help) for each in READ_OPTIONS
    ]
    return table(("option", "in the window", "takes", "meaning"), rows)


def with_table(page: Path, text: str) -> str:
    """The page with `text` in place of its marked table."""
    before, marker, rest = page.read_text(encoding="utf-8").partition(TABLE_MARKER)
    return before + marker + text + re.sub(r"\A(\|.*\n)*", "", rest)


def pages() -> dict[Path, str]:
    generated = {DOCS / "guides/window.md": keys(), DOCS / "reference/parameters.md": parameters()}
    tables = {
        DOCS / "reference/recordings.md": import_options(),
        DOCS / "reference/exchange.md": annotation_options(),
    }
    return {path: with_table(path, text) for path, text in tables.items()} | {
        path: f"{path.read_text(encoding='utf-8').partition(MARKER)[0]}{MARKER}\n{text}"
        for path, text in generated.items()
    }


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8")
