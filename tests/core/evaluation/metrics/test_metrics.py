import math
import subprocess
import sys
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from cpdgui import CpdError, metrics

SIZE = 40


def random_pairs():
    random = np.random.default_rng(0)
    for _ in range(60):
        yield [
            sorted(random.choice(np.arange(1, SIZE), random.integers(1, 9), False).tolist())
            for _ in range(2)
        ]


def segments(points):
    return [set(range(a, b)) for a, b in pairwise([0, *points, SIZE])]


def test_distances_equal_their_definitions():
    for truth, found in random_pairs():
        distances = np.abs(np.subtract.outer(truth, found))
        farthest = max(distances.min(axis=0).max(), distances.min(axis=1).max())
        assert metrics.hausdorff(truth, found) == farthest
        assert metrics.mean_distance(truth, found) == pytest.approx(distances.min(axis=1).mean())


@pytest.mark.parametrize("margin", [0, 2, 7])
def test_as_many_pairs_are_matched_as_can_be(margin):
    for truth, found in random_pairs():
        near = csr_array(np.abs(np.subtract.outer(truth, found)) <= margin)
        most = (maximum_bipartite_matching(near) >= 0).sum()
        pairs = metrics.matches(truth, found, margin)
        assert len({t for t, _ in pairs}) == len({f for _, f in pairs}) == len(pairs) == most
        assert all(abs(t - f) <= margin for t, f in pairs)


def test_a_change_is_paired_with_the_closer_of_two():
    assert metrics.matches([10, 50, 53], [6, 11, 54], 5) == [(10, 11), (53, 54)]


def test_a_row_of_serres_table_4_1():
    """OTAWA on acc-x: 17 of its 20 changes are among the 26 true ones."""
    truth = 100 * np.arange(1, 27)
    found = [*(truth[:17] + 2), 150, 250, 350]
    assert metrics.precision(truth, found, 5) == 0.85
    assert metrics.recall(truth, found, 5) == pytest.approx(0.654, abs=5e-4)
    assert metrics.f1(truth, found, 5) == pytest.approx(0.739, abs=5e-4)
    assert metrics.annotation_error(truth, found) == 6


def test_rand_indices_equal_a_count_of_pairs():
    for truth, found in random_pairs():
        labels = [np.searchsorted(points, range(SIZE), "right") for points in (truth, found)]
        one, other = (np.array([a == b for a, b in combinations(side, 2)]) for side in labels)
        agreement = np.mean(one == other)
        assert metrics.rand_index(truth, found, SIZE) == pytest.approx(agreement)
        chance = one.mean() * other.mean() + (1 - one.mean()) * (1 - other.mean())
        adjusted = (agreement - chance) / (1 - chance)
        assert metrics.adjusted_rand_index(truth, found, SIZE) == pytest.approx(adjusted)


def test_both_baselines_on_a_worked_example():
    # Lengths 3 3 against 2 2 2, with overlaps 2 1 1 2: A = 18, B = 12, C = 10.
    assert metrics.adjusted_rand_index([3], [2, 4], 6) == pytest.approx(8 / 33)
    assert metrics.adjusted_rand_index([3], [2, 4], 6, "morey-agresti") == pytest.approx(4 / 9)


def test_a_very_long_series_does_not_overflow():
    size = np.int64(10**10)
    assert metrics.rand_index([size // 2], [], size) == pytest.approx(0.5)
    assert metrics.adjusted_rand_index([size // 2], [], size) == 0


def test_cover_equals_its_definition_in_samples_and_in_seconds():
    for truth, found in random_pairs():
        plain = sum(
            len(true) * max(len(true & other) / len(true | other) for other in segments(found))
            for true in segments(truth)
        )
        assert metrics.cover(truth, found, SIZE) == pytest.approx(plain / SIZE)
        in_seconds = metrics.cover(np.divide(truth, 7), np.divide(found, 7), SIZE / 7)
        assert in_seconds == pytest.approx(plain / SIZE)


@pytest.mark.parametrize(
    ("truth", "found", "expected"),
    [
        ([], [], [0, 1, 1, 1, 0, 0, 1, 1, 1]),
        ([5], [], [1, 1, 0, 0, math.inf, math.inf, 4 / 9, 0, 0.5]),
        ([], [5], [1, 0, 1, 0, math.inf, 0, 4 / 9, 0, 0.5]),
        ([7, 3, 3], iter([3, 7]), [0, 1, 1, 1, 0, 0, 1, 1, 1]),
    ],
)
def test_empty_and_equal_sets(truth, found, expected):
    assert list(metrics.scores(truth, found, 10, 1).values()) == pytest.approx(expected)


JOINT_TRUTH = {
    **{10: "abc", 20: "abc", 30: "abc", 40: "ab", 50: "bc", 60: "ac"},
    **{70: "a", 80: "b", 90: "c", 100: "a"},
}


@pytest.mark.parametrize(
    ("found", "published"),
    [
        (
            {
                10: "abc",
                21: "abc",
                30: "abc",
                40: "a",
                41: "b",
                70: "a",
                80: "b",
                89: "c",
                100: "ab",
            },
            [(0.7895, 0.0625), (0.75, 0.4), *[(0.6, 0.1818)] * 2, *[(0.6316, 0.25)] * 2],
        ),
        (
            {10: "abc", 20: "abc", 30: "abc", 40: "abc", 50: "bc", 61: "ac"}
            | {70: "a", 80: "b", 90: "bc"},
            [(0.9474, 0.1), (0.5, 0), (0.8667, 0.2778), (1, 0.1111), (0.7895, 0.25), (0.8947, 0.1)],
        ),
    ],
)
def test_joint_rates_can_give_both_columns_of_sigmundsdottirs_table_7(found, published):
    """The thesis prints only the rates; these are changes with the counts that they imply."""
    truth, found = ({p: list(c) for p, c in side.items()} for side in (JOINT_TRUTH, found))
    np.testing.assert_allclose(metrics.joint_rates(truth, found), published, atol=5e-5)


def test_joint_rates_respect_the_margin_and_empty_sets():
    truth, found = {10: ["x", "y"]}, {12: ["x", "y"]}
    assert metrics.joint_rates(truth, found).common_strict == (0, 1)
    assert metrics.joint_rates(truth, found, margin=2).common_strict == (1, 0)
    assert set(metrics.joint_rates({}, {})) == {(1, 0)}
    assert metrics.joint_rates({5: "left"}, {5: ["left"]}).unique == (1, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: metrics.f1([1], [math.nan], 1), "NaN"),
        (lambda: metrics.f1([1], [[1, 2]], 1), "list of numbers"),
        (lambda: metrics.f1(5, [1], 1), "list of numbers"),
        (lambda: metrics.f1([1], [1], -1), "margin"),
        (lambda: metrics.cover([11], [1], 10), "outside"),
        (lambda: metrics.cover([], [], 0), "size"),
        (lambda: metrics.rand_index([1.5], [1], 10), "sample indices"),
        (lambda: metrics.adjusted_rand_index([1], [1], 10, "other"), "baseline"),
        (lambda: metrics.joint_rates([1], [1]), "with its channels"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(CpdError, match=cause):
        call()


def test_the_metrics_are_an_attribute_of_the_package_and_load_no_compiler():
    code = "import sys, cpdgui; print(cpdgui.metrics.f1([1], [1], 0), 'numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["1.0", "False"]
