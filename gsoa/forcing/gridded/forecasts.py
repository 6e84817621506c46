"""Records that lie on the starts of forecasts and on the steps since, put in the order of time."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.base.units import factor
from gsoa.grid.files.axes import Layout
from gsoa.grid.files.dataset import Dataset
from gsoa.grid.files.store import FileVariable


def time_dimensions(variable: FileVariable, layout: Layout) -> dict[str, int]:
    """The size of each of a variable's dimensions of time, in their order."""
    sizes = zip(variable.dims, variable.shape, layout.roles)
    return {dim: size for dim, size, role in sizes if role == "time"}


def forecast_records(
    dataset: Dataset, variable: FileVariable, layout: Layout
) -> tuple[list[int], Array]:
    """The positions of the records that hold values, and their times of validity.

    The times are in the units of the time coordinate. A download begins and ends within a forecast,
    so the array of starts and steps is padded at both ends with records that are wholly missing.
    """
    place, sizes = f"{dataset.path}: {variable.name}", time_dimensions(variable, layout)
    time = dataset[layout.coordinates["time"]]
    moments = _spread(dataset, time, sizes)
    if "step" in layout.coordinates:
        step = dataset[layout.coordinates["step"]]
        to_time_units = factor(step.text("units") or "?", time.text("units").split(" since ")[0])
        if to_time_units is None:
            raise InputError(
                f"{place}: {time.name} is the start of a forecast, and {step.name} has no units of "
                "time. Give it some, or add the coordinate valid_time."
            )
        moments = moments + to_time_units * _spread(dataset, step, sizes)

    def is_padding(position: int) -> bool:
        record = dataset.values(variable.name, layout.index(variable, position, {}))
        return bool(np.isnan(record).all())

    positions = np.argsort(moments, kind="stable").tolist()
    for end in (0, -1):
        while len(positions) > 1 and is_padding(positions[end]):
            del positions[end]
    if np.any(np.diff(moments[positions]) == 0):
        raise InputError(
            f"{place} holds forecasts that overlap, so some times have several records. Keep only "
            "the steps up to the next forecast's start, and leave out step 0 if the last step "
            "reaches it."
        )
    return positions, moments[positions]


def _spread(dataset: Dataset, coordinate: FileVariable, sizes: dict[str, int]) -> Array:
    """A coordinate's value for each record, counting through the dimensions of time in `sizes`."""
    order = [coordinate.dims.index(dim) for dim in sizes if dim in coordinate.dims]
    shape = [size if dim in coordinate.dims else 1 for dim, size in sizes.items()]
    values = dataset.values(coordinate.name).transpose(order).reshape(shape)
    return np.broadcast_to(values, tuple(sizes.values())).ravel()
