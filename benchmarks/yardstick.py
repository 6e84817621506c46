"""P: PyMPDATA's cost for each cell and step, as the peers of gsoa were measured against it."""

import time
from collections.abc import Callable

import numpy as np

SHAPE = (72, 46, 30)


def stopwatch() -> Callable[[], float]:
    """A periodic box with one tracer, two iterations and the non-oscillatory option.

    Each call of the result gives nanoseconds for a cell and step.
    """
    from PyMPDATA import Options, ScalarField, Solver, Stepper, VectorField
    from PyMPDATA.boundary_conditions import Periodic

    options, walls = Options(n_iters=2, nonoscillatory=True), (Periodic(),) * 3
    random = np.random.default_rng(0)
    courant = tuple(np.full(np.add(SHAPE, axis), 0.2) for axis in np.eye(3, dtype=int))
    solver = Solver(
        Stepper(options=options, grid=SHAPE, n_threads=1),
        ScalarField(1 + random.random(SHAPE), options.n_halo, walls),
        VectorField(courant, options.n_halo, walls),
    )
    solver.advance(1)

    def reading() -> float:
        times = []
        for _ in range(15):
            began = time.process_time()
            solver.advance(20)
            times.append(time.process_time() - began)
        return 1e9 * min(times) / (20 * np.prod(SHAPE))

    return reading
