"""What the import contract's layers leave open."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import grimp


def test_no_modules_import_each_other_in_a_cycle():
    graph = grimp.build_graph("core", "cpdgui", cache_dir=None)
    imports = {each: graph.find_modules_directly_imported_by(each) for each in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_only_core_jit_uses_more_of_numba_than_its_types():
    root = Path(__file__).resolve().parents[1]
    uses = re.compile(r"^\s*(?:from|import) (?:numba|llvmlite)\b.*", re.MULTILINE)
    found = {
        (file.parent == root / "core" / "jit", use.strip())
        for package in ("core", "cpdgui", "packaging")
        for file in (root / package).rglob("*.py")
        for use in uses.findall(file.read_text(encoding="utf-8"))
    }
    assert (True, "from llvmlite import ir") in found
    assert {use for inside, use in found if not inside} == {"from numba import types"}
