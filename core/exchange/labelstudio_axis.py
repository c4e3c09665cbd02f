"""The time axis that Label Studio gives a recording's file, and the way to and from ours."""

import math
from dataclasses import dataclass
from datetime import datetime

from core.exchange.positions import position_of, time_of
from core.exchange.time_column import TimeColumn, time_column_of
from core.progress import Progress
from core.readers import open_recording
from core.recording.model import Recording


@dataclass(frozen=True)
class LabelStudioAxis:
    """Converts between our seconds and the values of the time column that Label Studio reads."""

    column: TimeColumn
    recording: Recording
    as_written: Recording
    """The same samples at the file's own times, which a `rate` replaces. It may be closed."""

    def value(self, seconds: float) -> float | str:
        if self.column.counts_rows:
            row = round(position_of(self.recording.time, seconds), 6)
            return int(row) if row.is_integer() else row
        if self.as_written is not self.recording:
            seconds = time_of(self.as_written.time, position_of(self.recording.time, seconds))
        return self.column.value(seconds, self.as_written)

    def seconds(self, value: object, start: datetime | None) -> float:
        """NaN for what is no time. A date counts from `start`."""
        read = self.column.seconds(value, start)
        if self.column.counts_rows and not isinstance(value, str):
            return round(time_of(self.recording.time, read), 9)
        if self.as_written is self.recording or math.isnan(read):
            return read
        return round(time_of(self.recording.time, position_of(self.as_written.time, read)), 9)


def labelstudio_axis(recording: Recording, progress: Progress) -> LabelStudioAxis:
    """The recording's axis; in plain seconds if Label Studio could not load the file as it is."""
    options = dict(recording.import_options)
    as_written = recording
    if options.pop("rate", None) and recording.files:
        with open_recording(recording.files, progress, **options) as as_written:
            column = time_column_of(as_written)
    else:
        column = time_column_of(recording)
    if column is None or as_written.time.size != recording.time.size:
        return LabelStudioAxis(TimeColumn(), recording, recording)
    return LabelStudioAxis(column, recording, as_written)
