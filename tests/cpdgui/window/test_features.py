"""A feature's saved state, and the recipe for a new feature."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from cpdgui.window.document.saved import Saved

ARCHITECTURE = next(Path(__file__).parents[3].glob("docs/**/architecture.md"))
TRIAL = """
import sys
from pathlib import Path

from cpdgui.window import features
from cpdgui.window.shell import registry

features.__path__.append(sys.argv[1])
registry.FEATURES += ("bookmark",)

from cpdgui.window.shell.app import start_qt
from tests.cpdgui.window.driver import Driver

qt, app = start_qt(), Driver()
assert not {"numba", "scipy"} & set(sys.modules)
app.window.open_file(Path(sys.argv[2]))
app.settle()
app.document.view.show(100, 300)
app.key("F6", "Home", "Ctrl+W")
app.window.open_file(Path(sys.argv[2]))
app.settle()
app.key("Shift+F6")
print(app.document.view.start, app.document.view.stop)
app.window.close()
"""


@dataclass(frozen=True)
class Paper:
    title: str = ""
    margins: list[float] | None = None


def test_a_damaged_value_reads_as_its_default_and_unknown_fields_are_kept():
    entry, state = Saved("paper", Paper), {"paper": {"title": 7, "margins": [1, 2.5], "later": 1}}
    assert entry.read(state) == Paper("", [1, 2.5])
    assert entry.as_json(Paper("A"), state) == {"title": "A", "margins": None, "later": 1}
    assert entry.read({"paper": "torn"}) == entry.read({}) == Paper()
    assert Saved("ids", list[str]).read({"ids": ["a", 1]}) == []


def test_the_recipe_for_a_feature_works(tmp_path, steps_csv):
    recipe = ARCHITECTURE.read_text(encoding="utf-8").split("### A feature of the window")[1]
    (folder := tmp_path / "bookmark").mkdir()
    blocks = re.findall(r"```python\n(.*?)```", recipe, re.DOTALL)
    for name, code in zip(("feature.py", "commands.py"), blocks, strict=False):
        (folder / name).write_text(code, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-c", TRIAL, tmp_path, steps_csv],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
    )
    assert done.stdout.split() == ["100", "300"], done.stderr
