from core.annotations.run import ElbowPoint, Run, Suggestion


def run_of(*steps, name="run", tolerance=3.0):
    """A run whose path is no change, then each list of times. The last is chosen."""
    path = [
        ElbowPoint(100.0 / (1 + len(times)), tuple(Suggestion(t, 2.0, ("x0",)) for t in times))
        for times in ([], *steps)
    ]
    created = "2024-01-01T00:00:00+00:00"
    return Run(name, created, {"method": "pelt"}, "A run.", tolerance, tuple(path), len(steps))
