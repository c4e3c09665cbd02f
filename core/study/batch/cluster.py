"""Runs tasks on a Dask cluster. This is the only use of the network, and only when asked for."""

import logging
import time
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

from core.errors import CpdError
from core.study.batch.searching import Answer, Search, Task, search

CONNECT_SECONDS = 4.0
_RECOUNT_SECONDS = 5.0
_ANSWER_SECONDS = 30.0


def cluster_is_installed() -> bool:
    return find_spec("distributed") is not None


class Cluster:
    """A `Pool` whose workers belong to a Dask scheduler."""

    def __init__(self, address: str, jobs: int | None = None, work: Search = search) -> None:
        self._address, self._jobs, self._work = address, jobs, work
        try:
            self._dask = import_module("distributed")
        except ImportError:
            raise CpdError(
                "A scheduler needs the optional extra `cluster`, which the installers leave out; "
                "use `pip install 'cpdgui[cluster]'`, or give no scheduler."
            ) from None
        # Its log would repeat each of our sentences as a traceback.
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        try:
            _, place = self._dask.comm.parse_address(address)
            host, _ = self._dask.comm.parse_host_port(place)
            self._dask.comm.normalize_address(address)
        except Exception:
            host = ""
        if not host:
            raise CpdError(f"{address!r} is no scheduler's address; write it as tcp://HOST:PORT.")
        import asyncio  # With ssl, which it loads, it would slow the window's start.

        try:
            asyncio.run(asyncio.wait_for(self._greet(), CONNECT_SECONDS))
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:
            raise CpdError(
                f"No Dask scheduler answers at {address}; check the address and that it is running."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted_at = 0, -_RECOUNT_SECONDS

    def room(self) -> int:
        if self._client.status != "running":
            raise self._gone()
        if time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            try:
                threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
                self._threads = sum(threads.values())
            except Exception:
                raise self._gone() from None
            self._counted_at = time.monotonic()
        # A queue keeps the workers busy, and makes an adaptive cluster grow.
        return self._jobs or 2 * self._threads + 1

    @property
    def has_workers(self) -> bool:
        return self._threads > 0

    def submit(self, task: Task) -> Answer:
        try:
            answer: Answer = self._executor.submit(self._work, task, None)
        except Exception:
            raise self._gone() from None
        return answer

    def fraction(self, answer: Answer) -> float:
        return 0.0

    def killed_worker(self, error: BaseException) -> bool:
        return isinstance(error, self._dask.KilledWorker)

    def close(self) -> None:
        """The scheduler forgets the tasks of a client that has left."""
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    async def _greet(self) -> None:
        """A client would wait for ever on a port that accepts and then says nothing."""
        security = self._dask.Security().get_connection_args("client")
        connection = await self._dask.comm.connect(self._address, CONNECT_SECONDS, **security)
        await connection.close()

    def _gone(self) -> CpdError:
        return CpdError(
            f"The scheduler at {self._address} stopped answering; "
            "run the batch again once it is back, and it will go on where it stopped."
        )
