"""Writes the large files of the long-recordings benchmark, quickly and in little memory."""

import h5py
import numpy as np

CHANNELS, RATE = 64, 256
TEXT_BYTES, TEXT_CHANNELS = 200_000_000, 8
MICROVOLTS_A_STEP = 0.1
TEXT_KINDS = {
    "5 decimals": {},
    "with ISO times": {"dated": True},
    "with semicolons and decimal commas too": {"dated": True, "european": True},
    "ISO times, missing values and a text column": {"dated": True, "untidy": True},
    "17 digits": {"digits": "%.17g"},
}


def minutes_of_eeg(count):
    """Noise as (samples, channels) of int16; a rhythm joins it for a minute in every 50."""
    random = np.random.default_rng(0)
    minute = 60 * RATE
    pool = (150 * random.standard_normal((8 * minute, CHANNELS), np.float32)).astype(np.int16)
    rhythm = (600 * np.sin(2 * np.pi * 4 * np.arange(minute) / RATE)).astype(np.int16)
    for number in range(count):
        first = random.integers(7 * minute)
        samples = np.roll(pool[first : first + minute], random.integers(CHANNELS), axis=1)
        if number % 50 == 20:
            samples[:, :16] += rhythm[:, None]
        yield samples


def write_hdf5(path, minutes):
    with h5py.File(path, "w") as file:
        eeg = file.create_dataset("eeg", (minutes * 60 * RATE, CHANNELS), np.int16)
        eeg.attrs.update(sampling_rate=RATE, scale_factor=MICROVOLTS_A_STEP, units="uV")
        for number, samples in enumerate(minutes_of_eeg(minutes)):
            eeg[number * len(samples) : (number + 1) * len(samples)] = samples


def write_edf(path, minutes):
    """EDF+C with records of one second."""
    note_samples = 30
    fixed = [
        ("0", 8),
        ("X X X X", 80),
        ("Startdate 01-MAR-2024 X X X", 80),
        ("01.03.24", 8),
        ("08.00.00", 8),
        (256 * (CHANNELS + 2), 8),
        ("EDF+C", 44),
        (60 * minutes, 8),
        (1, 8),
        (CHANNELS + 1, 4),
    ]
    signals = [
        (f"EEG {number + 1}", "", "uV", -3276.8, 3276.7, -32768, 32767, "", RATE, "")
        for number in range(CHANNELS)
    ] + [("EDF Annotations", "", "", -1, 1, -32768, 32767, "", note_samples, "")]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    table = [(signal[field], width) for field, width in enumerate(widths) for signal in signals]
    with path.open("wb") as file:
        file.write("".join(str(value).ljust(width) for value, width in fixed + table).encode())
        for number, samples in enumerate(minutes_of_eeg(minutes)):
            for second, record in enumerate(samples.reshape(60, RATE, CHANNELS), 60 * number):
                file.write(record.T.tobytes())
                file.write((b"+%d\x14\x14" % second).ljust(2 * note_samples, b"\0"))


def write_text(path, digits="%.5f", dated=False, european=False, untidy=False):
    """Returns the number of rows. The values repeat after 20,000 rows; the times do not."""
    random = np.random.default_rng(0)
    cells = np.char.mod(digits, 10 * random.standard_normal((20_000, TEXT_CHANNELS)))
    names = [f"sensor {number + 1}" for number in range(TEXT_CHANNELS)]
    if untidy:
        cells[random.random(cells.shape) < 0.01] = ""
        cells = np.column_stack([cells, random.choice(["idle", "run", "stop"], len(cells))])
        names.append("state")
    separator = ";" if european else ","
    rows = [separator.join(row).replace(".", "," if european else ".") for row in cells.tolist()]
    count = 0
    with path.open("w", newline="") as file:
        file.write(separator.join(["time"] * dated + names) + "\n")
        while file.tell() < TEXT_BYTES:
            lines = rows
            if dated:
                times = np.datetime64("2024-03-01T08:00:00") + count + np.arange(len(rows))
                lines = map(separator.join, zip(times.astype("U19").tolist(), rows, strict=True))
            file.write("\n".join(lines) + "\n")
            count += len(rows)
    return count
