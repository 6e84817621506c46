"""The sample's atmosphere on 72 layers and hour by hour, from which every archive is written."""

from datetime import datetime, timedelta
from functools import cache
from typing import Self

import numpy as np

import gsoa
from gsoa.base.gases import molecules
from gsoa.forcing.catalog import load_catalog
from gsoa.forcing.inputs import Inputs
from rehearsal.grids import MODEL

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
HOURLY = ("T2M", "PBLH", "USTAR", "HFLUX", "SWGDN", "par")
DAILY = (
    *("U", "V", "T", "QV", "RH", "PS", "PRECTOT", "PRECCON", "CLDTOT", "FRSNO", "Z0M", "TROPPT"),
    *("DQRCU", "DQRLSAN", "REEVAPCN", "REEVAPLS", "convective_rain", "pressure", "layer_mass"),
    *("updraft", "updraft_detrainment"),
)
OXIDANTS = ("OH", "O3", "HO2", "NO", "NO2")
# ECMWF and NCEP continue temperature below the ground at 6.5 K/km (Trenberth et al. 1993).
LAPSE_POWER = 0.0065 * 287.0 / 9.80665


class Atmosphere:
    """Arrays are on (lat, lon) of the 4x5 grid, after any hours and any layers from the ground up.

    The sample has daily means. What it lacks of a reanalysis is as gsoa derives it.
    """

    def __init__(self, start: datetime, days: int) -> None:
        self.start, self.end = start, start + days * DAY
        self.days = [start + n * DAY for n in range(days)]
        clock = {"start": start - DAY, "end": self.end + 2 * DAY, "spinup_days": 0}
        case = gsoa.Case(time=clock, grid={"levels": "geos72"})
        needs = [*HOURLY, *DAILY, *OXIDANTS, "shallow_plume"]
        self._inputs = Inputs(case, load_catalog(case), needs, [])
        self.day = cache(self._day)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._inputs.close()
        self.day.cache_clear()

    def _day(self, midnight: datetime) -> dict[str, np.ndarray]:
        weather = self._inputs.weather(midnight)
        fields = {name: weather[name] for name in (*HOURLY, *DAILY)}
        fields |= {name: weather[name] / molecules(weather["density"]) for name in OXIDANTS}
        fields["air_per_cm3"] = molecules(weather["density"])
        shallow = ("shallow_flux", "shallow_detrainment", "shallow_strength")
        fields |= dict(zip(shallow, weather["shallow_plume"]))
        return {name: v.reshape(*v.shape[:-1], *MODEL.shape) for name, v in fields.items()}

    def during(self, name: str, hour: datetime) -> np.ndarray:
        """The mean over the hour that begins at `hour`."""
        values = self.day(hour.replace(hour=0))[name]
        return values[hour.hour] if name in HOURLY else values

    def at(self, name: str, moment: datetime) -> np.ndarray:
        """The value at a full hour, midway between the means of the hours on both sides."""
        return (self.during(name, moment - HOUR) + self.during(name, moment)) / 2

    def on_pressures(self, name: str, moment: datetime, pascals: np.ndarray) -> np.ndarray:
        """An instant on other levels, (level) or (level, lat, lon), which may be below the ground.

        There the temperature rises at a standard rate, and all else keeps its lowest value.
        """
        layers, values = self.at("pressure", moment), self.at(name, moment)
        if pascals.ndim == 1:
            pascals = np.broadcast_to(pascals[:, None, None], (len(pascals), *MODEL.shape))
        above = np.stack([(layers > level).sum(axis=0) for level in pascals]).clip(
            1, len(layers) - 1
        )
        (low, high), (bottom, top) = (
            [np.take_along_axis(array, index, axis=0) for index in (above - 1, above)]
            for array in (values, layers)
        )
        share = np.clip(np.log(bottom / pascals) / np.log(bottom / top), 0, 1)
        result = low + share * (high - low)
        return result * np.maximum(pascals / bottom, 1) ** LAPSE_POWER if name == "T" else result
