"""The exact search against its fastest peers: `python -m tests.benchmarks.engine`.

Warm, through each package's public API, on unit noise with a change every 1,000 samples. The exit
status is 1 if the answers differ or a ratio is under its target. Needs the `peers` group.
"""

import math
import sys
from importlib.metadata import version

import fastcpd
import numpy as np
from skchange.detectors import FPOP

import cpdgui
from tests.benchmarks.timing import hardware, race

SEGMENT = 1000


def signal(size, channels):
    """Every channel steps up or down by 1 to 2 at each change."""
    random = np.random.default_rng(1)
    shape = (size // SEGMENT, channels)
    steps = random.uniform(1, 2, shape) * random.choice([-1, 1], shape)
    return np.repeat(steps.cumsum(axis=0), SEGMENT, axis=0) + random.normal(size=(size, channels))


def skchange_fpop(samples, penalty):
    return FPOP(penalty=penalty).fit_predict(samples)


def fastcpd_mean(samples, penalty):
    return fastcpd.detect_mean(
        samples,
        beta=penalty / 2,
        cost_adjustment="BIC",
        variance_estimation=np.eye(samples.shape[1]),
        trim=0,
        cp_only=True,
    )


CASES = (
    # samples, channels, the peer's package, its call, the least ratio
    (1_000_000, 1, "skchange", skchange_fpop, 1.0),
    (100_000, 8, "fastcpd", fastcpd_mean, 8.0),
)


def run(size, channels, package, peer, target):
    samples, penalty = signal(size, channels), 2 * channels * math.log(size)
    settings = {"method": "pelt", "cost": "mean", "min_size": 1, "scale": "none"}
    (ours, theirs), (our_time, their_time) = race(
        [
            lambda: cpdgui.detect(samples, penalty=penalty, **settings).changepoints,
            lambda: peer(samples, penalty),
        ]
    )
    same = ours == [int(index) for index in np.ravel(getattr(theirs, "cp_set", theirs))]
    ratio = their_time / our_time
    print(
        f"| `mean`, {channels} x {size:,} | {our_time * 1e3:.1f} ms "
        f"| {package} {version(package)} | {their_time * 1e3:.1f} ms | {ratio:.2f} "
        f"| {target:g} | {f'the same {len(ours)} changes' if same else 'DIFFERENT'} |"
    )
    return same and ratio >= target


if __name__ == "__main__":
    print(f"{hardware()}, numba {version('numba')}\n")
    print("| work | cpdgui | peer | peer's time | ratio | target | answers |")
    print("|---|---|---|---|---|---|---|")
    passed = [run(*case) for case in CASES]
    sys.exit(0 if all(passed) else 1)
