"""How often annealing and ICM reach the exact optimum on simulated series like Lavielle's.

python -m tests.validation.lavielle_annealing [--replications R]
"""

import argparse

import cpdgui
from cpdgui.simulation import simulate

# The penalties are the paper's but for ar; its equation 26 is half of the cost histogram.
EXAMPLES = {
    "mean-10": ("lavielle-mean", {"cost": "mean", "scale": "none", "penalty": 10}),
    "mean-1": ("lavielle-mean", {"cost": "mean", "scale": "none", "penalty": 1}),
    "meanvar": ("lavielle-meanvar", {"cost": "meanvar", "penalty": 11}),
    "ar": ("lavielle-ar", {"cost": "ar", "order": 2, "penalty": 30}),
    "histogram": ("lavielle-distribution", {"cost": "histogram", "penalty": 20}),
}
# With the paper's 20 classes, here equally full, that penalty fits the noise too.
RUGGED = {
    "rugged": ("lavielle-distribution", {"cost": "histogram", "classes": 20, "penalty": 20}),
}


def excess(example, method, seed):
    """Of the penalised cost over the optimum's. The seed picks the series and the search."""
    model, settings = (EXAMPLES | RUGGED)[example]
    samples = simulate(model, seed).samples
    found = cpdgui.detect(samples, method=method, seed=seed, **settings)
    exact = cpdgui.detect(samples, method="pelt", **settings)
    more = len(found.changepoints) - len(exact.changepoints)
    return found.cost - exact.cost + settings["penalty"] * more


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=20)
    seeds = range(parser.parse_args().replications)
    print("| Example | Penalty | `annealing` | `icm` |\n|---|---|---|---|")
    for example, (_, settings) in (EXAMPLES | RUGGED).items():
        hits = [
            f"{sum(excess(example, method, seed) < 1e-6 for seed in seeds)} of {len(seeds)}"
            for method in ("annealing", "icm")
        ]
        print(
            f"| `{settings['cost']}` | {settings['penalty']} |", " | ".join(hits), "|", flush=True
        )


if __name__ == "__main__":
    main()
