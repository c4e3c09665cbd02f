from pathlib import Path

import numba
import numpy as np
import pytest
from numba import types

from core.jit.machine_code import COMPILING, MachineCode
from core.progress import Progress

SIGNATURE = types.void(types.int64, types.CPointer(types.float64))


def double(count, values):
    for index in range(count):
        values[index] *= 2


def double_with_numbas_help(count, values):
    if count < 0:
        raise ValueError
    for index in range(count):
        values[index] *= 2


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Loads a function as a new process would, and says whether it had to be compiled."""
    monkeypatch.setenv("CPDGUI_CACHE", str(tmp_path / "cache"))

    def compiled(function=double, source=Path(__file__)):
        calls, values = [], np.arange(4.0)

        def compile_function():
            calls.append(function)
            return numba.cfunc(SIGNATURE)(function)

        MachineCode("double", source, compile_function)(3, values)
        assert values.tolist() == [0, 2, 4, 3]
        return bool(calls)

    return compiled


def test_code_is_compiled_again_only_if_it_is_damaged_or_its_source_changes(run, tmp_path):
    assert [run(), run()] == [True, False]
    (path,) = tmp_path.rglob("*.code")
    path.write_bytes(b"\0" + path.read_bytes()[1:])
    assert [run(), run()] == [True, False]
    (tmp_path / "edited.py").write_text("")
    assert run(source=tmp_path / "edited.py")


def test_code_that_needs_numba_is_never_linked_without_it(run, tmp_path):
    assert run(double_with_numbas_help)
    assert not list(tmp_path.rglob("*.code"))


def test_an_unwritable_cache_costs_only_the_compilation(run, tmp_path):
    (tmp_path / "cache").touch()
    assert run()


def test_a_compilation_is_announced_while_it_lasts(run):
    progress, said = Progress("Opening"), []

    def compile_function():
        said.append(progress.text)
        return numba.cfunc(SIGNATURE)(double)

    MachineCode("double", Path(__file__), compile_function).load(progress)
    assert (said, progress.text) == ([COMPILING], "Opening")
