"""The global means of a case's inputs, beside Earth's, and the warnings that they call for."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from gsoa.base.compounds import LUMP_OF
from gsoa.base.constants import DAY, KG_PER_TG, YEAR
from gsoa.base.printing.printed_tables import Table, number_text
from gsoa.forcing.gridded.calendars import split_by_day
from gsoa.forcing.weather import Weather
from gsoa.model.assembly import Model
from gsoa.model.preflight.listing import ACTIVITIES
from gsoa.processes.emission.emission import Emission
from gsoa.processes.process import State


class Usual(NamedTuple):
    """The usual range of a global mean.

    A mean outside `low` to `high` is beyond what seasons and published estimates explain.
    """

    title: str
    low: float
    high: float
    factor: float = 1.0  # from the model's units
    earth: float | None = None


USUAL_FIELDS = {
    "PRECTOT": Usual("rain, mm/day", 2.0, 3.8, DAY, 2.7),
    "CLDTOT": Usual("cloud cover, %", 40, 80, 100, 67),
    "SWGDN": Usual("sunlight at the ground, W/m2", 150, 225, 1, 185),
    "OH": Usual("tropospheric OH, 1e6/cm3", 0.6, 1.8, 1e-6, 1.1),
}
USUAL_EMISSIONS = {
    "ISOP": Usual("isoprene (ISOP), Tg/yr", 250, 1000),
    "monoterpenes": Usual("monoterpenes, Tg/yr", 40, 300),
    "SESQ": Usual("sesquiterpenes, Tg/yr", 4, 70),
    "ORVOC": Usual("ORVOC, Tg C/yr", 40, 400),
    "OC": Usual("OC, Tg C/yr", 10, 150),
    "BC": Usual("BC, Tg C/yr", 3, 25),
    "CO": Usual("CO, Tg/yr", 400, 2500),
    "BENZ": Usual("BENZ, Tg/yr", 2, 25),
    "TOLU": Usual("TOLU, Tg/yr", 2, 30),
    "XYLE": Usual("XYLE, Tg/yr", 1.5, 25),
    "NAP": Usual("NAP, Tg/yr", 0.08, 1),
    "Rn222": Usual("Rn222, kg/yr", 7, 25, KG_PER_TG),
}
FAMILIES = dict.fromkeys(("MTPA", "LIMO", "MTPO"), "monoterpenes")

Span = tuple[datetime, datetime]


class Verdict(NamedTuple):
    table: Table
    warnings: list[str]


def verdict(model: Model, most_days: int) -> Verdict:
    """The meteorology, and the emissions that respond to it, are sampled on up to `most_days`."""
    period, totals = (model.case.time.start, model.inputs.period[1]), model.inputs.totals
    days = _sampled_days(period, most_days)
    means, responding = _sample(model, days)
    emitted: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for number, (inventory, total) in enumerate(totals.items()):
        lump = LUMP_OF.get(inventory.compound, inventory.compound)
        amount = responding[number] if inventory.entry.activity else total.on_grid
        emitted[FAMILIES.get(lump, lump)][inventory.name] += amount
    found = [(USUAL_FIELDS[name], {"": mean}) for name, mean in means.items()]
    found += [(usual, emitted[name]) for name, usual in USUAL_EMISSIONS.items() if name in emitted]
    rows, warnings = [], []
    for usual, parts in found:
        value, limits = usual.factor * sum(parts.values()), f"{usual.low:g} to {usual.high:g}"
        sources = [f"{name} {number_text(usual.factor * part)}" for name, part in parts.items()]
        shares = ", ".join(sources) if len(parts) > 1 else ""
        usual_range = f"{limits} ({usual.earth})" if usual.earth else limits
        rows.append([usual.title, shares, value, usual_range])
        is_judged = period[1] - period[0] >= timedelta(days=1)  # plants follow the hour of the day
        if (is_judged or "biogenic" not in parts) and not usual.low <= value <= usual.high:
            title, _, units = usual.title.partition(", ")
            warnings.append(
                f"The global mean of {title} is {number_text(value)} {units}, far from Earth's "
                f"({limits}). Unless that is intended, check its inputs' units, scales and extent."
            )
    notes = []
    if len(days) < (period[1] - period[0]) / timedelta(days=1):
        notes.append(f"The meteorology, and what responds to it, is read on {len(days)} days.")
    for activity in sorted(
        {inventory.entry.activity or "" for inventory in totals} - {"", "radon"}
    ):
        notes.append(f"Plants emit with {ACTIVITIES[activity]}; inputs.megan chooses.")
    header = ["", "", "this case", "Earth"]
    title = "Verdict: global means, as the run will make them"
    return Verdict(Table(title, header, rows, "\n".join(notes), text_columns=2), warnings)


def _sampled_days(period: Span, count: int) -> list[Span]:
    """Choose all days of a short period, or else days spread over its years and its seasons."""
    days = list(split_by_day(*period))
    if len(days) <= count:
        return days
    shares, year = (np.arange(count) + 0.5) / count, YEAR / DAY
    places = shares * len(days)
    if len(days) > 2 * year:
        places = (np.floor(shares * (len(days) // year)) + shares) * year
    return [days[int(place)] for place in places]


def _sample(model: Model, days: list[Span]) -> tuple[dict[str, float], np.ndarray]:
    """The fields' means, and each inventory's Tg a year by the emission process itself."""
    inputs, setup, step = model.inputs, model.setup, model.clock.step
    names = [name for name in USUAL_FIELDS if name in (*inputs.plan.series, *inputs.plan.recipes)]
    sums, seconds = dict.fromkeys(names, 0.0), sum((b - a).total_seconds() for a, b in days)
    emission = None
    if any(inventory.entry.activity for inventory in inputs.inventories):
        emission = Emission(
            setup,
            [
                (inventory.compound, inventory.name, inventory.entry)
                for inventory in inputs.inventories
            ],
        )
    state, reached = State.empty(setup, np.ones((setup.levels, setup.columns))), None
    for now, end in days:
        while now < end:
            weather = inputs.weather(now)
            steps = range(*((t - weather.start) // step for t in (now, min(weather.end, end))))
            for name in names:
                sums[name] += _global_mean(name, weather) * len(steps) * setup.step_s
            if emission:
                if is_cold := now != reached:
                    emission.memory["canopy"][:] = 0
                inputs.add_emissions(weather, now if is_cold else None)
                prepared = emission.prepare(weather)
                for number in steps:
                    emission.step(state, prepared, number)
            now = reached = min(weather.end, end)
    kilograms = emission.broken_down()["inventory_emission"] if emission else np.zeros(0)
    return {
        name: total / seconds for name, total in sums.items()
    }, kilograms * YEAR / seconds / KG_PER_TG


def _global_mean(name: str, weather: Weather) -> float:
    values, weights = weather[name], weather.cells.area.ravel()
    if name == "OH":
        weights = weights * weather["layer_mass"] * weather["troposphere"]
    return float(np.average(values, weights=np.broadcast_to(weights, values.shape)))
