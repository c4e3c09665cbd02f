"""Simulated scalp EEG of any length, with sleep, artefacts and seizures of several types.

It is made a minute at a time when read, so a day needs no memory or file.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.evaluation.simulation.noise import shaped_noise, wander
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime

# From left to right, and from the back to the front.
ELECTRODES = {
    "Fp1": (-0.3, 0.95), "F7": (-0.8, 0.6), "T7": (-1.0, 0.0), "P7": (-0.8, -0.6),
    "O1": (-0.3, -0.95), "F3": (-0.4, 0.5), "C3": (-0.5, 0.0), "P3": (-0.4, -0.5),
    "Fz": (0.0, 0.5), "Cz": (0.0, 0.0), "Pz": (0.0, -0.5), "F4": (0.4, 0.5), "C4": (0.5, 0.0),
    "P4": (0.4, -0.5), "Fp2": (0.3, 0.95), "F8": (0.8, 0.6), "T8": (1.0, 0.0), "P8": (0.8, -0.6),
    "O2": (0.3, -0.95),
}  # fmt: skip
_CHAINS = ("Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fp2 F8 T8 P8 O2", "Fz Cz Pz")
SEIZURES = {"temporal": (7, 3.5), "absence": (3.3, 2.7), "fast": (22, 5), "delta": (3.5, 2)}
"""The frequency at the start and at the end of each type."""
ARTEFACTS = ("blinks", "muscle", "chewing", "pops", "hum", "clipping", "flat", "alpha", "movement")
BACKGROUND = 15.0
"""Microvolts, awake."""
_PLACES = np.array(list(ELECTRODES.values()))
_MINUTE = 60
_SLEEP_CYCLE = 5400.0


@dataclass(frozen=True)
class Seizure:
    start: float
    duration: float
    kind: str = "temporal"
    size: float = 4.0
    """The full-grown discharge's root mean square at its focus, in waking backgrounds."""
    focus: str = "T7"


@dataclass(frozen=True)
class LongEeg:
    seconds: int
    seizures: tuple[Seizure, ...] = ()
    rate: int = 256
    bipolar: bool = False
    artefacts: tuple[str, ...] = ARTEFACTS
    artefact_share: float = 0.1
    """The chance that a minute has each kind."""
    sleeps: bool = True
    seed: int = 0

    def recording(self) -> Recording:
        names = list(ELECTRODES)
        rows: dict[str, tuple[int, int | None]]
        rows = {f"EEG {name}-Ref": (row, None) for row, name in enumerate(names)}
        if self.bipolar:
            chains = [chain.split() for chain in _CHAINS]
            pairs = [pair for chain in chains for pair in pairwise(chain)]
            rows = {f"{a}-{b}": (names.index(a), names.index(b)) for a, b in pairs}
        time, length = RegularTime(self.seconds * self.rate, self.rate), _MINUTE * self.rate
        minute = lru_cache(maxsize=48)(self._minute)

        def channel(name: str, row: int, less: int | None) -> Channel:
            def read(start: int, stop: int) -> Floats:
                tables = map(minute, range(start // length, (stop - 1) // length + 1))
                parts = [each[row] - (0 if less is None else each[less]) for each in tables]
                return np.concatenate(parts)[start % length :][: stop - start]

            return Channel(name, "µV", time, read)

        return Recording(tuple(channel(name, *pair) for name, pair in rows.items()))

    def _minute(self, number: int) -> Floats:
        random, size = np.random.default_rng([self.seed, number]), _MINUTE * self.rate
        time = number * _MINUTE + np.arange(size) / self.rate
        depth = self.sleeps * np.maximum(-np.sin(2 * np.pi * time / _SLEEP_CYCLE + self.seed), 0)
        pink = np.array([self._noise(random, 0, 100, 0.9) for _ in _PLACES])
        mixing = np.array([_field(place, 0.3) for place in _PLACES])
        mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
        waxing = np.exp(0.15 * wander(random, size, 3 * self.rate))
        samples = BACKGROUND * waxing * (mixing @ pink)
        samples += 4 * np.outer(_field((0, -1), 0.6), self._noise(random, 9, 11) * (1 - depth))
        if depth.any():
            spindles = (time % 7 < 1.2) * np.sin(2 * np.pi * 13 * time) * np.minimum(3 * depth, 1)
            samples += 25 * np.outer(_field((0, 0), 0.6), spindles)
            for place in ((-0.5, 0.4), (0.5, 0.4), (0, -0.4)):
                samples += 50 * np.outer(_field(place, 0.7), depth * self._noise(random, 0.5, 3))
        for seizure in self.seizures:
            if time[0] - seizure.duration < seizure.start <= time[-1]:
                samples += _discharge(seizure, time)
        for kind in self.artefacts:
            if random.random() < self.artefact_share:
                length = int(random.uniform(3, 40) * self.rate)
                first = random.integers(size - length)
                self._spoil(samples[:, first : first + length], kind, random)
        return np.asarray(samples)

    def _noise(
        self, random: np.random.Generator, low: float, high: float, fall: float = 0
    ) -> Floats:
        def gain(cycles: Floats) -> Floats:
            hertz = cycles * self.rate
            return np.asarray((hertz >= low) * (hertz <= high) / (1.5 + hertz) ** fall)

        return shaped_noise(random, _MINUTE * self.rate, gain)

    def _spoil(self, samples: Floats, kind: str, random: np.random.Generator) -> None:
        size = samples.shape[1]
        time, one = np.arange(size) / self.rate, random.integers(len(samples))
        temples = _field((-1, 0.3), 0.5) + _field((1, 0.3), 0.5)
        match kind:
            case "blinks":
                blinks = np.exp(-0.5 * ((time % random.uniform(0.5, 3) - 0.25) / 0.07) ** 2)
                samples += 150 * np.outer(_field((0, 1.1), 0.4), blinks)
            case "muscle" | "chewing":
                gate = time % 0.7 < 0.3 if kind == "chewing" else 1
                for row, weight in enumerate(temples * random.uniform(20, 100)):
                    muscle = self._noise(random, 20, 110) + 0.2 * self._noise(random, 8, 20)
                    samples[row] += weight * gate * muscle[:size]
            case "pops":
                samples[one] += 300 * np.exp(-(time % random.uniform(0.6, 4)) / 0.2)
            case "hum":
                hum = np.sin(2 * np.pi * random.choice([50, 60]) * time)
                samples += np.outer(random.uniform(0, 300, len(samples)), hum)
            case "clipping":
                swing = 1500 * np.sin(2 * np.pi * 0.3 * time)
                samples[one] = np.clip(samples[one] + swing, -800, 800)
            case "flat":
                samples[:] = 0
            case "alpha":
                alpha = self._noise(random, 9, 11)[:size] * random.uniform(20, 45)
                samples += np.outer(_field((0, -1), 0.7), alpha)
            case "movement":
                for row in range(len(samples)):
                    samples[row] += random.uniform(20, 120) * self._noise(random, 0.1, 1.5)[:size]


def _field(centre: Floats | tuple[float, float], width: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((_PLACES - centre) ** 2).sum(axis=1) / width**2))


def _discharge(seizure: Seizure, time: Floats) -> Floats:
    """A slowing seizure rhythm. All but an absence start small, and grow and spread."""
    first, last = SEIZURES[seizure.kind]
    elapsed = time - seizure.start
    through = elapsed / seizure.duration
    delays = np.linalg.norm(_PLACES - ELECTRODES[seizure.focus], axis=1)[:, None]
    phase = 2 * np.pi * elapsed * (first + (last - first) * through / 2) - delays
    if seizure.kind == "absence":
        wave = np.sin(phase) + 2.5 * np.exp(12 * (np.cos(phase + 2) - 1))
        weights = _field((0, 0.5), 0.9)[:, None]
    else:
        wave = np.sin(phase) + 0.35 * np.sin(2 * phase + 1) + 0.15 * np.sin(3 * phase + 2)
        grown = np.clip(3 * through, 0, 1)
        start = 0.15 if seizure.kind == "fast" else 0.35
        weights = (start + (1 - start) * grown) * np.exp(
            -0.5 * (delays / (0.35 + 0.3 * grown)) ** 2
        )
    running = (through >= 0) & (through < 1)
    return np.asarray(running * seizure.size * BACKGROUND * weights * wave / 0.77)
