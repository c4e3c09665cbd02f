"""Each operation gives the same answer as an intrinsic and in its plain form."""

import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from core.jit.compiled import kernel
from core.jit.internals import MISSING
from core.jit.operations import (
    byte_places,
    digits_value,
    larger,
    multiply_add,
    scratch_array,
    should_stop,
    smaller,
    stretch,
    trailing_zeros,
)


@kernel(_nrt=False)
def use_all(values, bits, cancel_flag, done):
    part, room = stretch(values, 1, 3), scratch_array(2)
    room[0], room[1] = smaller(part[0], part[1]), larger(part[0], part[1])
    lost = multiply_add(values[0], values[0], -(values[0] * values[0]))
    stop = should_stop(cancel_flag, done, 0.25)
    return len(part), len(room), room[0], room[1], lost, trailing_zeros(bits), stop


def test_the_operations():
    values, done = np.array([0.1, 7, -2, 9]), np.zeros(1)
    lost = float(Fraction(0.1) ** 2 - Fraction(0.1 * 0.1))
    for place in range(64):
        bits, flag = np.uint64(1 << 63 | 1 << place), np.array([place % 2])
        assert use_all(values, bits, flag, done) == (2, 2, -2, 7, lost, place, bool(place % 2))
    assert done[0] == 0.25


@kernel(_nrt=False)
def read_text(text, start, stop):
    return byte_places(text, start, ord("."), ord("e"), 200), digits_value(text, start, stop, 46)


def test_the_operations_on_text():
    random, sound = np.random.default_rng(0), 0
    alphabet = np.array([*b"0123456789" * 3, *b"000..e/:", 200], np.uint8)
    for _ in range(5000):
        text, length = random.choice(alphabet, 100), random.integers(33)
        text[33 : 33 + random.integers(20) * random.integers(2)] = ord("0")
        places, (number, decimals) = read_text(text, 33, 33 + length)
        assert places == sum(1 << n for n in range(64) if text[33 + n] in b".e\xc8")
        cell = text[33 : 33 + length].tobytes()
        digits = cell.replace(b".", b"", 1)
        if re.fullmatch(rb"\d+", digits) and int(digits) < 10**19:
            assert (number, decimals) == (int(digits), len(cell.partition(b".")[2]))
            sound += 1
        else:
            assert decimals < 0
    assert sound > 1000


def test_the_installed_numba_has_every_internal():
    assert MISSING == []


def without(internal, code, root):
    """numba itself has finished importing the internal by the time that it is taken away."""
    script = f"import numba.core.caching, llvmlite.ir; del {internal}\n{code}"
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert internal.rpartition(".")[2] in done.stderr  # The warning names it.
    return done.stdout


@pytest.mark.parametrize(
    "internal", ["llvmlite.ir.IRBuilder.fma", "numba.core.cpu._options_mixin.forceinline"]
)
def test_the_plain_operations(internal, pytestconfig):
    code = "from tests.core.jit.test_operations import *; test_the_operations()"
    code += "; test_the_operations_on_text()"
    without(internal, code, pytestconfig.rootpath)


def test_a_search_is_still_right_without_an_internal(pytestconfig):
    """Weights make a cost of costs, whose handles must survive reference counting."""
    code = """
import cpdgui, numpy as np
levels = np.repeat([[0, 0], [6, 0], [6, 6]], 100, axis=0)
samples = levels + np.random.default_rng(0).normal(size=levels.shape)
for more in ({}, {"weights": {"0": 1, "1": 2}}):
    print(cpdgui.detect(samples, method="pelt", **more).changepoints)
"""
    found = without("numba.core.caching.CompileResultCacheImpl", code, pytestconfig.rootpath)
    assert found.splitlines() == ["[100, 200]"] * 2
