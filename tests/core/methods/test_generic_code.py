"""Code outside a method's folder never asks which method it has."""

import ast
from pathlib import Path

from core.methods.registry import METHODS

ROOT = Path(__file__).parents[3]


def asks_which(node):
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance":
        return "solver" in ast.unparse(node).lower()
    if isinstance(node, ast.Compare) and "method" in ast.unparse(node).lower():
        return any(getattr(each, "value", None) in list(METHODS) for each in ast.walk(node))
    return False


def test_no_generic_code_asks_for_a_methods_name_or_its_solvers_class():
    own = [each.parent for each in ROOT.glob("core/methods/*/method.py")]
    asking = [
        f"{path.relative_to(ROOT)}: {ast.unparse(node)}"
        for path in [*ROOT.glob("core/**/*.py"), *ROOT.glob("cpdgui/**/*.py")]
        if path.parent not in own
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if asks_which(node)
    ]
    assert asking == []
