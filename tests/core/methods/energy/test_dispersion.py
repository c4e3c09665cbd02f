import numpy as np
import pytest

from core.methods.energy.dispersion import dispersion
from core.methods.energy.distances import Cloud
from tests.core.methods.energy import plain
from tests.core.references import steps


@pytest.mark.parametrize("alpha", [0.5, 1, 1.7, 2])
def test_a_split_saves_the_energy_statistic_of_its_parts(alpha):
    samples = steps([[0, 0], [1, 2]], 20)
    d, cloud = plain.distances(samples, alpha), Cloud.of(samples.T, np.arange(41), alpha)
    triples = np.array([(0, 20, 40), (5, 6, 9), (17, 30, 33), (5, 20, 33), (0, 20, 40)])
    expected = [
        (2 * d[a:b, b:c].mean() - d[a:b, a:b].mean() - d[b:c, b:c].mean())
        / (1 / (b - a) + 1 / (c - b))
        for a, b, c in triples
    ]
    assert dispersion(cloud, 40).gains(*triples.T) == pytest.approx(expected)


def test_thinning_keeps_points_from_every_cell_and_every_phase():
    places = np.append(np.arange(0, 500_001, 1000), 500_002)
    cloud = Cloud.of(np.zeros((1, 500_002)), places, 1)
    assert cloud.size < 30_000
    assert np.diff(cloud.columns(places)).min() >= 1
    assert np.bincount(cloud.kept % 25).min() > cloud.size / 50
