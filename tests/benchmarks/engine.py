"""The exact searches beside their fastest peers, warm and through each package's public API."""

import math
from dataclasses import replace
from importlib.metadata import version

import numpy as np

import cpdgui
from tests.benchmarks.row import Row
from tests.benchmarks.signals import levels
from tests.benchmarks.timing import in_new_process, race

PROCESSES = 5


def same_changes(ours, theirs):
    agree = list(ours) == [int(index) for index in np.ravel(theirs)]
    return f"the same {len(ours)} changes", agree


def raced(work, ours, package, peer, theirs, target, compare=same_changes):
    answers, (our_time, their_time) = race([ours, theirs])
    name = f"{package} {version(package)} {peer}"
    return [Row(work, our_time, name, their_time, target, *compare(*answers))]


def pelt(samples, cost, penalty, min_size, **options):
    settings = {"penalty": penalty, "min_size": min_size, "scale": "none", **options}
    return lambda: cpdgui.detect(samples, method="pelt", cost=cost, **settings).changepoints


def mean_of_one():
    """Both sides' best of several processes, whose heaps alter the cost of fresh memory."""
    rows = [row for _ in range(PROCESSES) for row in in_new_process(mean_of_one_here)]
    best = {side: min(getattr(row, side) for row in rows) for side in ("ours", "theirs")}
    return [replace(rows[0], **best, agree=all(row.agree for row in rows), floor=2.3)]


def mean_of_one_here():
    from skchange.detectors import FPOP

    samples = levels(1_000_000)
    penalty = 2 * math.log(len(samples))
    return raced(
        "`mean`, 1 channel, n = 1e6",
        pelt(samples, "mean", penalty, 1),
        *("skchange", "FPOP", lambda: FPOP(penalty=penalty).fit_predict(samples)),
        target=2.5,
    )


def by_fastcpd(detect, samples, penalty, **options):
    """Its cost is half of ours, and "BIC" adds nothing to it."""
    settings = {"cost_adjustment": "BIC", "trim": 0, "cp_only": True, **options}
    return lambda: detect(samples, beta=penalty / 2, **settings).cp_set


def mean_of_eight(segment=1000, work="`mean`, 8 channels, n = 1e5", target=15):
    from fastcpd import detect_mean

    samples = levels(100_000, 8, segment)
    penalty = 2 * 8 * math.log(len(samples))
    theirs = by_fastcpd(detect_mean, samples, penalty, variance_estimation=np.eye(8))
    ours = pelt(samples, "mean", penalty, 1)
    return raced(work, ours, "fastcpd", "detect_mean", theirs, target)


def automatic():
    from fastcpd import detect_mean

    samples = levels(1_000_000, 8)
    penalty = 2 * 8 * math.log(len(samples))
    theirs = by_fastcpd(detect_mean, samples, penalty, variance_estimation=np.eye(8))

    def nearly_the_same(ours, theirs):
        shared = sum(np.abs(np.ravel(theirs) - index).min() <= 5 for index in ours)
        agree = shared >= 0.99 * max(len(ours), len(theirs))
        return f"{shared} of its {len(theirs)} changes, within 5 samples", agree

    work, ours = "`auto`, 8 channels, n = 1e6", lambda: cpdgui.detect(samples).changepoints
    return raced(work, ours, "fastcpd", "detect_mean", theirs, 4, nearly_the_same)


def few_changes():
    return mean_of_eight(20_000, "the same with 4 changes", 60)


def meanvar():
    from fastcpd import detect_meanvariance

    samples = levels(1_000_000)
    penalty = 3 * math.log(len(samples))
    return raced(
        "`meanvar`, n = 1e6, min_size 10",
        pelt(samples, "meanvar", penalty, 10),
        *("fastcpd", "detect_meanvariance", by_fastcpd(detect_meanvariance, samples, penalty)),
        target=10,
    )


def ecdf():
    from skchange.detectors import PELT
    from skchange.interval_scorers import EDFCost

    samples, quantiles = levels(10_000), 37
    penalty = 5 * math.log(len(samples))
    # The peer allows no segment with fewer samples than quantiles.
    detector = PELT(EDFCost(quantiles), penalty=2 * penalty, min_segment_length=quantiles)
    return raced(
        "`ecdf`, n = 1e4, 37 quantiles",
        pelt(samples, "ecdf", penalty, quantiles, quantiles=quantiles),
        *("skchange", "PELT, EDFCost", lambda: detector.fit_predict(samples)),
        target=30,
    )


def kernel():
    from rustures import KernelCPD

    samples, gamma = levels(10_000), 0.5
    penalty = math.log(len(samples))
    detector = KernelCPD("rbf", min_size=2, gamma=gamma)
    return raced(
        "`kernel` RBF, n = 1e4",
        pelt(samples, "kernel", penalty, 2, gamma=gamma),
        *("rustures", "KernelCPD", lambda: detector.fit_predict(samples, pen=penalty)[:-1]),
        target=1.5,
    )


def same_segmentations(ours, theirs):
    return f"the same {len(ours)} segmentations", ours == theirs


def segneigh():
    from ruptures import KernelCPD

    samples, most = levels(5000), 30
    settings = {"n_changes": most, "max_changes": most, "min_size": 2, "scale": "none"}

    def ours():
        path = cpdgui.detect(samples, method="segneigh", cost="mean", **settings).path
        return [step.changepoints for step in path[1:]]

    def theirs():
        # Asked for the most first, it keeps the answers for all fewer.
        detector = KernelCPD("linear", min_size=2).fit(samples)
        return [detector.predict(count)[:-1] for count in range(most, 0, -1)][::-1]

    work = "`segneigh`, all K to 30, n = 5,000"
    return raced(work, ours, "ruptures", "KernelCPD, linear", theirs, 8, same_segmentations)


def crops():
    from ruptures_rs import Crops

    samples = levels(100_000)
    low, high = math.log(len(samples)), 10 * math.log(len(samples))
    settings = {"penalty_range": (low, high), "min_size": 2, "scale": "none"}

    def ours():
        path = cpdgui.detect(samples, method="pelt", cost="mean", **settings).path
        return [step.changepoints for step in path]

    def theirs():
        regimes = Crops("l2", min_size=2, jump=1).fit_predict(samples, low, high)
        return [regime.bkps[:-1] for regime in regimes]

    work = "CROPS, `mean`, n = 1e5, log n to 10 log n"
    return raced(work, ours, "ruptures-rs", "Crops", theirs, 25, same_segmentations)
