import numpy as np
import pytest
from scipy import signal

from core.display.inspection.fitting import fit_segment
from core.display.inspection.statistics import autocorrelation, histograms, spectrum
from core.display.inspection.zones import Zones
from core.errors import CpdError
from core.progress import Progress
from tests.recordings import in_memory

NOISE = np.random.default_rng(0).standard_normal(400_000)


@pytest.mark.parametrize(("stop", "whole", "slack"), [(3000, True, 1e-9), (400_000, False, 0.03)])
def test_a_line_is_fitted_to_the_values_in_the_span(stop, whole, slack):
    times = np.arange(len(NOISE))
    values = 5 + times / 1e4 + NOISE
    values[::7] = np.nan
    (fit,) = fit_segment(in_memory(values).channels, (100, stop), "line", {}, Progress())
    present = np.isfinite(values) & (times >= 100) & (times < stop)
    line = np.polyfit(times[present], values[present], 1)
    assert (fit.whole, fit.times[0]) == (whole, 100)
    assert np.abs(fit.fitted - np.polyval(line, fit.times)).max() < slack


def test_a_span_without_values_has_no_fit():
    channels = in_memory([1.0, np.nan, np.nan, 2.0]).channels
    assert fit_segment(channels, (1, 3), "mean", {}, Progress()) == []
    assert fit_segment(channels, (3, 3), "mean", {}, Progress()) == []


def test_the_spectrum_is_welchs():
    frequencies, density = signal.welch(NOISE[:9000], fs=50, nperseg=256)
    ours = spectrum(NOISE[:9000], 1 / 50)
    assert ours.x == pytest.approx(frequencies[1:])
    assert ours.y == pytest.approx(density[1:])


def test_the_autocorrelation_of_an_autoregression_falls_geometrically():
    lags, correlations = autocorrelation(signal.lfilter([1], [1, -0.8], NOISE))
    assert correlations == pytest.approx(0.8**lags, abs=0.01)
    assert len(autocorrelation(np.ones(50)).y) == 0


def test_histograms_share_bins_and_show_no_comb_on_quantised_values():
    levels = np.random.default_rng(0).integers(0, 70, 70_000) / 10
    first, second = histograms([levels, levels[:500] / 1.0])
    assert np.array_equal(first.x, second.x)
    assert first.y.sum() == pytest.approx(1)
    assert first.y.max() < 1.15 * first.y.min()
    assert histograms([np.full(9, 1e8)])[0].y.tolist() == [1]


def test_zones():
    training = Zones("pulse", [70, 80, 90], 200)
    assert [training.of(mean) for mean in (120, 140, 179, 195)] == [0, 1, 2, 3]
    assert training.names == ["under 70%", "70 to 80%", "80 to 90%", "from 90%"]
    with pytest.raises(CpdError, match="rising"):
        Zones("pulse", [80, 70])
