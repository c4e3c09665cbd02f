"""An HDF5 file as a recording."""

import h5py

from core.readers.job import Job
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime


def read_hdf5(job: Job) -> Recording:
    channels = []
    with h5py.File(job.path, "r", locking=False) as file:
        for name, dataset in file.items():
            data = dataset[()]
            time = RegularTime(len(data), job.options.rate or 1)
            for field in data.dtype.names or [None]:
                values = data[field] if field else data
                channels.append(Channel.in_memory(field or name, "", time, values))
    return Recording(tuple(channels), timed=bool(job.options.rate))
