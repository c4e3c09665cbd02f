"""Rewrites the parts of the manual that come from the code's own tables.

Run as `python packaging/reference.py`; a test fails when the manual is out of date.
"""

from pathlib import Path

from cpdgui.window.dialogs.keys import key_sections

DOCS = Path(__file__).resolve().parents[1] / "docs"
MARKER = "<!-- packaging/reference.py writes the rest of this page. -->\n"


def table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    cells = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def keys() -> str:
    sections = key_sections().values()
    rows: list[tuple[str, ...]] = [(f"`{key}`", text) for each in sections for key, text in each]
    return table(("key", "effect"), rows)


def pages() -> dict[Path, str]:
    generated = {DOCS / "window.md": keys()}
    return {
        path: f"{path.read_text(encoding='utf-8').partition(MARKER)[0]}{MARKER}\n{text}"
        for path, text in generated.items()
    }


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8")
