"""Processes that prepare an archive's meteorology for a run on many cores, a day each in turn.

Threads cannot do that for more than a few cores, since Python's own code and netCDF's library each
serve one thread at a time. A helper builds the run's model for itself, and leaves what it prepares
in memory that it shares with the run. No result depends on who prepared it.
"""

import mmap
import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, suppress
from datetime import datetime
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple

from gsoa.base.arrays import VECTOR_BYTES, Array
from gsoa.base.errors import InputError
from gsoa.case.schema import Case
from gsoa.forcing.gridded.calendars import split_by_day
from gsoa.forcing.weather import Weather
from gsoa.model.assembly import Model, PreparedInterval
from gsoa.model.preflight.checks import refuse_problems
from gsoa.model.stopping import holding_signals
from gsoa.storage.folder import RunFolder

SLOTS = 9  # for each helper: the intervals of a day, and one that is still in use
Span = tuple[datetime, datetime]
ENDED = (
    "A process that prepared the inputs ended early, perhaps for lack of memory. Go on with "
    "--resume, and with more memory or fewer --threads."
)


class Orders(NamedTuple):
    case: Case
    going_on_in: RunFolder | None
    dry_air_kg: float | None
    initial_air: Array | None
    days: list[Span]


class Interval(NamedTuple):
    """A `Weather` as it is once prepared, with what the processes made of it."""

    span: Span
    whole_steps: int
    values: dict[str, Any]
    prepared: PreparedInterval
    seconds: tuple[float, float]  # that it took: in all, and to read files


class Parcel(NamedTuple):
    """The places of a pickle and then of its arrays in the shared memory, as (start, length)."""

    places: list[tuple[int, int]]


class Helper:
    """The run's end of one helper."""

    def __init__(self, model: Model, days: list[Span]) -> None:
        self._connection, theirs = Pipe()
        with closing(theirs), os.fdopen(os.memfd_create("gsoa-inputs"), "r+b") as memory:
            memory.truncate(SLOTS * model.weather_bytes)  # only what is written takes room
            self._memory = memoryview(mmap.mmap(memory.fileno(), 0))
            handles = theirs.fileno(), memory.fileno()
            search_path = os.pathsep.join(map(os.path.abspath, sys.path))
            with holding_signals():  # a queue stops every process, and the run needs its inputs
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "gsoa.model.helper_processes", *map(str, handles)],
                    stdin=subprocess.DEVNULL,
                    env=os.environ | {"PYTHONPATH": search_path},
                    pass_fds=handles,
                    start_new_session=True,
                )
        plan = model.inputs.plan
        self.orders = Orders(model.case, model.going_on_in, plan.dry_air_kg, plan.initial_air, days)

    def tell(self, message: Orders | None) -> None:
        """Send the helper its orders, or None to say that its oldest slot is free."""
        with suppress(OSError):  # if it has ended, `next_interval` says so
            self._connection.send(message)

    def next_interval(self) -> Interval:
        try:
            message = self._connection.recv()
        except (EOFError, OSError):
            raise OSError(ENDED) from None
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Interval):
            return message
        body, *arrays = (self._memory[start : start + length] for start, length in message.places)
        return pickle.loads(body, buffers=arrays)

    def close(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.wait()


def intervals_from_helpers(
    model: Model, start: datetime, count: int
) -> Generator[tuple[Weather, PreparedInterval], None, None]:
    """Yield every interval from `start` on. Its arrays are valid until the next is asked for."""
    days, inputs = list(split_by_day(start, model.clock.end)), model.inputs
    with ExitStack() as stack:
        helpers = [
            stack.enter_context(closing(Helper(model, days[n::count]))) for n in range(count)
        ]
        for helper in helpers:  # a long message waits for its reader, so all are started first
            helper.tell(helper.orders)
        for number, (reached, day_end) in enumerate(days):
            helper = helpers[number % count]
            while reached < day_end:
                interval = helper.next_interval()
                weather = Weather(inputs.plan, *interval.span, None)
                weather.whole_steps, weather.values = interval.whole_steps, interval.values
                inputs.seconds_preparing += interval.seconds[0]
                inputs.files.seconds += interval.seconds[1]
                reached = weather.end
                yield weather, interval.prepared
                helper.tell(None)


def _prepared(orders: Orders) -> Iterator[Interval]:
    with Model(orders.case, going_on_in=orders.going_on_in) as model:
        refuse_problems(model)
        inputs = model.inputs
        inputs.plan.dry_air_kg, inputs.plan.initial_air = orders.dry_air_kg, orders.initial_air
        for start, end in orders.days:
            for weather, prepared in inputs.intervals(start, model.prepare_all, ahead=0):
                seconds = inputs.seconds_preparing, inputs.files.seconds
                inputs.seconds_preparing = inputs.files.seconds = 0.0
                span = weather.start, weather.end
                yield Interval(span, weather.whole_steps, weather.values, prepared, seconds)
                if weather.end >= end:
                    break


def _stored(interval: Interval, memory: mmap.mmap, slot: int) -> Parcel | Interval:
    """An interval that is too large for its slot must go through the connection itself."""
    arrays: list[pickle.PickleBuffer] = []
    body = pickle.dumps(interval, protocol=5, buffer_callback=arrays.append)
    parts = [memoryview(body), *(array.raw() for array in arrays)]
    size = len(memory) // SLOTS
    places, start = [], slot * size
    for part in parts:
        start += -start % VECTOR_BYTES
        places.append((start, part.nbytes))
        start += part.nbytes
    if start > (slot + 1) * size:
        return interval
    for (start, length), part in zip(places, parts):
        memory[start : start + length] = part
    return Parcel(places)


def serve(connection: Connection, memory: mmap.mmap) -> None:
    """The helper's own work. It ends when the run does, even if that is killed."""
    with suppress(EOFError, ConnectionError):
        try:
            for number, interval in enumerate(_prepared(connection.recv())):
                if number >= SLOTS:
                    connection.recv()
                connection.send(_stored(interval, memory, number % SLOTS))
        except (InputError, MemoryError) as error:
            connection.send(error)
        while True:  # to end now would reset the connection, and lose what is still unread
            connection.recv()


if __name__ == "__main__":
    # Under this module's own name, so that the run can unpickle what it sends.
    from gsoa.model import helper_processes

    helper_processes.serve(Connection(int(sys.argv[1])), mmap.mmap(int(sys.argv[2]), 0))
