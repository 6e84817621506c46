from contextlib import contextmanager
from itertools import count

import pytest

from gsoa.model.stopping import STOP
from gsoa.processes.sampling import Sampling


@pytest.fixture
def stop_after(monkeypatch):
    """As if a signal came during that step."""

    @contextmanager
    def stopping(steps):
        taken, step = count(1), Sampling.step

        def counted(*arguments):
            step(*arguments)
            if next(taken) == steps:
                STOP.set()

        with monkeypatch.context() as patch:
            patch.setattr(Sampling, "step", counted)
            try:
                yield
            finally:
                STOP.clear()

    return stopping
