"""Compiles every kernel for one kind of processor, and writes them as a bundle ships them.

Usage: python packaging/kernels.py avx2|generic

A typed kernel has its one signature. An untyped one gets those that the self-test calls it with.
numba's ordinary cache is kept between builds, so only what has changed is compiled again.
"""

import ast
import os
import shutil
import sys
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from places import KERNELS, ROOT, WORK

sys.path.insert(0, str(ROOT))

from core.jit import shipped


def compile_all(processor: str) -> None:
    os.environ.update(
        NUMBA_CPU_NAME=shipped.PROCESSORS[processor],
        NUMBA_CPU_FEATURES="",
        CPDGUI_CACHE=str(WORK / "cache" / processor),
    )
    # numba reads those as it is imported.
    from core.jit.compiled import KERNELS as DISPATCHERS
    from core.jit.disk_cache import code_to_ship
    from cpdgui.self_test.running import run_checks

    failures = [each for each in run_checks() if each.problem]
    for failure in failures:
        print(f"{failure.group}, {failure.name}: {failure.problem}", file=sys.stderr)

    folder = KERNELS / processor
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    unreached, entered = [], entered_from_python(DISPATCHERS)
    for dispatcher, signature in DISPATCHERS.items():
        name = shipped.kernel_name(dispatcher.py_func)
        if signature is None and dispatcher not in entered:
            continue  # It is linked into the kernels that call it.
        signatures = dispatcher.signatures if signature is None else [signature]
        if not signatures:
            unreached.append(name)
        if (folder / name).exists():
            sys.exit(f"Two kernels are called {name}; rename one.")
        codes = {key: code_to_ship(dispatcher, key) for key in signatures}
        if None in codes.values():
            sys.exit(f"numba cannot cache {name}, so it cannot be shipped.")
        shipped.write(folder, name, codes)
    if unreached:
        sys.exit(f"The self-test never calls {', '.join(unreached)}; add a check that does.")
    print(f"Compiled {len(list(folder.iterdir()))} kernels for {processor}")


def entered_from_python(dispatchers: Collection[Any]) -> set[Any]:
    """The kernels that some code other than a kernel refers to."""
    known = {id(each) for each in dispatchers}
    entered = set()
    for name in [name for name in sys.modules if name.partition(".")[0] in ("core", "cpdgui")]:
        module = import_module(name)
        waiting: list[ast.AST] = [ast.parse(Path(str(module.__file__)).read_bytes())]
        compiled = {e.py_func.__name__ for e in dispatchers if e.py_func.__module__ == name}
        while waiting:
            node = waiting.pop()
            if not (isinstance(node, ast.FunctionDef) and node.name in compiled):
                waiting += ast.iter_child_nodes(node)
                if id(meant := _meaning(node, module)) in known:
                    entered.add(meant)
    return entered


def _meaning(node: ast.AST, module: ModuleType) -> object:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        return vars(module).get(node.id)
    if isinstance(node, ast.Attribute):
        owner = _meaning(node.value, module)
        return vars(owner).get(node.attr) if isinstance(owner, ModuleType) else None
    return None


if __name__ == "__main__":
    compile_all(sys.argv[1])
