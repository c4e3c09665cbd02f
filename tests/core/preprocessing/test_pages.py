import re
from pathlib import Path

import pytest

from core.detection.settings import Settings
from core.evaluation.simulation.registry import MODELS
from core.preprocessing.registry import STEPS

DOCS = Path(__file__).resolve().parents[3] / "docs" / "reference"


@pytest.mark.parametrize(("page", "names"), [("steps.md", STEPS), ("metrics.md", MODELS)])
def test_the_page_names_every_entry(page, names):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert [name for name in names if f"`{name}`" not in text] == []


def test_the_recipes_are_valid():
    recipes = re.findall(r"\| `([^`]+)` \|$", (DOCS / "steps.md").read_text("utf-8"), re.M)
    assert recipes and all(Settings(steps=recipe)["steps"] for recipe in recipes)
