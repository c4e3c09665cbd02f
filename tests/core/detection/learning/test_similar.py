import numpy as np
import pytest

from core.detection.learning.similar import _profile
from core.errors import CpdError
from cpdgui.learning import find_similar
from tests.core.references import steps


def places(matches, least=0.0):
    return [match.index for match in matches if match.similarity > least]


@pytest.mark.parametrize("length", [40, 200, 20_000])
def test_channel_direction_and_size_decide_the_rank(length):
    moves = [[0, 0], [10, 0], [0, 10], [-10, 0], [4, 0], [10, 0], [10, 10], [0, -10]]
    samples = steps(np.cumsum(moves, axis=0), length) * [1e-3, 1e5]
    matches = find_similar(samples, length, others=[2 * length])
    assert places(matches)[0] == 5 * length
    assert sorted(places(matches)[1:]) == [pytest.approx(4 * length, abs=2), 6 * length]
    assert matches[0].similarity > 0.9 > matches[1].similarity
    assert matches[0].channels == ("0",)


def test_shape_counts():
    decay, step = 9 * np.exp(-np.arange(300) / 25), np.full(300, 9.0)
    quiet = np.zeros(300)
    samples = np.concatenate([quiet, decay, quiet, step, quiet, decay, quiet]) + steps([0], 2100)
    matches = find_similar(samples, 300)
    assert matches[0].index == 1500
    assert matches[0].similarity > 0.9
    assert places(matches, 0.75) == [1500]


def test_a_burst_of_noise_finds_the_other_burst_as_an_interval():
    samples = steps([0], 6000)
    samples[1000:1300] *= 5
    samples[4200:4500] *= 5
    samples[2500:2800] += 5
    (match,) = [m for m in find_similar(samples, (1000, 1300), rate=10) if m.similarity > 0.5]
    assert (match.time, match.duration) == (pytest.approx(420, abs=1), 30)


def test_a_change_of_rhythm_at_one_level_and_spread():
    pace = np.repeat([0.3, 1.5, 0.3, 0.3, 1.5, 0.3], 1000)
    samples = np.sin(np.cumsum(pace)) + steps([0], 6000, noise=0.05)
    assert places(find_similar(samples, 1000, [2000]), 0.5) == [pytest.approx(4000, abs=5)]


def test_missing_constant_and_idle_channels_do_no_harm():
    samples = steps([[0] * 30] * 5, 200)
    samples[:, 0] += np.repeat([0, 5, 0, 5, 0], 200)
    samples[:, 1], samples[:, 2], samples[::7, 0] = 3, np.nan, np.nan
    assert places(find_similar(samples, 200, [400]), 0.5) == [600]


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_match_for_a_step(seed):
    assert places(find_similar(steps([0, 4], [500, 5000], seed), 500)) == []


@pytest.mark.parametrize(("width", "shift"), [(1, 0), (4, 5)])
def test_profiles_equal_a_plain_loop(width, shift):
    values = steps([0], 120)

    def plain(place):
        at = place + shift + width * np.arange(-8, 8)
        inside = (at >= 0) & (at < 120)
        own = values[at[inside]]
        profile = np.zeros(16)
        profile[inside] = own - own.mean()
        return profile

    found = _profile(0, values, width, 60, shift)
    products = np.array([plain(place) @ plain(60) for place in range(120)])
    assert found.products / found.energies[60] == pytest.approx(products / products[60])


@pytest.mark.parametrize(
    ("samples", "change", "words"),
    [
        (np.zeros(100), 50, "Nothing changes"),
        (np.full(100, np.nan), 50, "Nothing changes"),
        (np.zeros(100), 100, "from 1 to 99"),
        (np.zeros(100), (1, 2, 3), "two edges"),
    ],
)
def test_a_useless_example_is_explained(samples, change, words):
    with pytest.raises(CpdError, match=words):
        find_similar(samples, change)


def test_the_similarities_that_the_manual_gives():
    moves = [[0, 0], [20, 0], [20, 0], [10, 0], [40, 0], [20, 20], [-20, 0], [0, 20]]
    matches = find_similar(steps(np.cumsum(moves, axis=0), 640), 640)
    found = {match.index // 640: match.similarity for match in matches}
    assert found.pop(5) < 0.7
    assert found == pytest.approx({2: 1, 3: 0.8, 4: 0.8}, abs=0.06)
