import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_generated_tables_are_up_to_date():
    for path, content in runpy.run_path(ROOT / "packaging" / "reference.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == content, "run packaging/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/interfaces.md"])
def test_python_examples_run(page, steps_csv, monkeypatch):
    monkeypatch.chdir(steps_csv.parent)
    steps_csv.rename("log.csv")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert examples
    for example in examples:
        exec(example, {})
