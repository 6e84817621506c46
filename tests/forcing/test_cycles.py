"""Factors by hour and weekday, on an inventory's entry and on a scaling."""

from contextlib import closing
from datetime import datetime, timedelta

import numpy as np
import pytest
from support import differing, gridded, inventory, only, opened, refusal, run, saved, short_case

import gsoa
from gsoa.forcing.inventories.cycles import Cycle
from gsoa.grid.horizontal import model_cells
from gsoa.model.assembly import Model
from gsoa.studies.running_cohorts import run_in_step

FLUX, CELLS = "kg m-2 s-1", model_cells("4x5")
FRIDAY, HOUR = datetime(2000, 7, 7), timedelta(hours=1)
# TNO's factors for homes (Denier van der Gon et al. 2011).
HOMES = [0.38, 0.36, 0.36, 0.36, 0.37, 0.50, 1.19, 1.53, 1.57, 1.56, 1.35, 1.16]
HOMES += [1.07, 1.06, 1.00, 0.98, 0.99, 1.12, 1.41, 1.52, 1.39, 1.35, 1.00, 0.42]
MORNINGS, EVENINGS = [1] * 12 + [0] * 12, [0] * 12 + [1] * 12
WORKDAYS = [1, 1, 1, 1, 1, 0, 0]  # 1.4 on each, to keep the week's total
LEAN = {"variables": ["OA"]}


@pytest.fixture
def even(tmp_path):
    """Its cells have edges at multiples of 5°, halfway across the model's."""
    return saved(gridded(1e-12, FLUX), tmp_path / "even.nc")


def factors(entry, lon, start=FRIDAY, hours=24, step=60, **keys):
    """Each step's rate at 2°N, over that of 1e-12 kg m-2 s-1."""
    keys |= {"emissions": {"OC": {"test": entry}}, "time": {"step_minutes": step}}
    (column,) = np.flatnonzero((CELLS.column_lat == 2) & (CELLS.column_lon == lon))
    with closing(opened(short_case(hours, start, **keys), inventories=[("OC", "test")])) as inputs:
        rates, now = [], start
        while now < inputs.period[1]:
            weather = inputs.weather(now)
            own = inputs.inventories[0].rates(weather)[:, column]
            rates += list(np.broadcast_to(own, weather.steps))
            now = weather.end
    return np.array(rates) / (1e-12 * CELLS.area.ravel()[column])


def test_hours_go_by_local_solar_time(even):
    entry, expected = even | {"hours": HOMES}, np.array(HOMES) * 24 / sum(HOMES)
    assert factors(entry, 0) == pytest.approx(expected)
    assert factors(entry, 30) == pytest.approx(np.roll(expected, -2))
    assert factors(entry, -90) == pytest.approx(np.roll(expected, 6))


@pytest.mark.parametrize(
    ("step", "expected"),
    [  # From 06:00 UTC at 10°E, which is 06:40 there.
        (20, 1.19),
        (30, (20 * 1.19 + 10 * 1.53) / 30),
        (90, (20 * 1.19 + 60 * 1.53 + 10 * 1.57) / 90),
        (180, (20 * 1.19 + 60 * 1.53 + 60 * 1.57 + 40 * 1.56) / 180),
    ],
)
def test_a_steps_factor_is_the_mean_over_it(even, step, expected):
    found = factors(even | {"hours": HOMES}, 10, step=step)
    assert found[360 // step] == pytest.approx(expected * 24 / sum(HOMES))
    assert found.mean() == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(("lon", "weekend"), [(0, 24), (150, 14), (-120, 32), (-180, 36)])
def test_the_weekday_is_that_of_the_local_date(even, lon, weekend):
    """`weekend` is the hour after Friday's midnight in UTC at which Saturday begins there."""
    expected = np.full(168, 1.4)
    expected[weekend : weekend + 48] = 0
    assert factors(even | {"weekdays": WORKDAYS}, lon, hours=168) == pytest.approx(expected)


@pytest.mark.parametrize("monday", [datetime(1750, 1, 5), datetime(2100, 3, 1)])
def test_a_week_begins_on_monday_in_any_year_and_with_factors_of_any_size(monday):
    cycle = Cycle(tuple(1e308 * np.array(MORNINGS)), (1e308, 0, 0, 0, 0, 0, 0))
    edges = [monday + n * HOUR for n in (-6, 6, 12, 168 + 6, 3 * 168 + 6)]
    assert cycle.means(edges, np.array([360.0]))[:, 0] == pytest.approx([7, 14, 14 * 6 / 162, 1])


def test_a_scaling_acts_in_its_region_and_months_alone(even):
    scaling = {"hours": MORNINGS, "box": {"west": 0, "east": 90}, "months": 7}
    keys = {"scalings": {"own": scaling}}
    assert factors(even, 15, **keys) == pytest.approx([2] * 11 + [0] * 12 + [2])
    assert factors(even, -15, **keys) == pytest.approx(np.ones(24))
    assert factors(even, 0, **keys) == pytest.approx([1.5] * 12 + [0.5] * 12)
    june = factors(even, 0, datetime(2000, 6, 30), 48, **keys)
    assert june == pytest.approx([1] * 24 + [1.5] * 12 + [0.5] * 12)


def test_in_a_cell_that_a_border_cuts_the_factor_and_the_hours_go_together(even):
    scaling = {"factor": 3, "hours": MORNINGS, "box": {"west": 1, "east": 90}}
    # The file's cell from 0° to 5° is half of the model's, and 0.8 of it is inside.
    expected = [0.5 + 0.5 * (0.2 + 0.8 * 3 * 2)] * 12 + [0.5 + 0.5 * 0.2] * 12
    assert factors(even, 0, scalings={"own": scaling}) == pytest.approx(expected)


def test_a_scalings_hours_replace_the_entrys_and_leave_its_weekdays(even):
    entry = even | {"hours": MORNINGS, "weekdays": WORKDAYS}
    found = factors(entry, 0, hours=48, scalings={"own": {"hours": EVENINGS}})
    assert found == pytest.approx([0] * 12 + [2.8] * 12 + [0] * 24)


def test_a_region_and_its_complement_make_the_whole(even):
    box, cycle = {"west": 1, "east": 90}, {"hours": HOMES, "weekdays": WORKDAYS}
    halves = {"in": cycle | {"box": box}, "out": cycle | {"box": box, "outside": True}}
    apart = {"hours": {"hours": HOMES}, "days": {"weekdays": WORKDAYS}}
    for scalings in (halves, apart):
        found = factors(even, 0, hours=48, scalings=scalings)
        assert found == pytest.approx(factors(even | cycle, 0, hours=48))


def test_two_scalings_may_not_give_hours_to_one_place(even):
    scalings = {"a": {"hours": MORNINGS}, "b": {"hours": EVENINGS, "box": {"south": 60}}}
    assert "scalings.a and scalings.b give hours" in refusal(inventory, even, scalings=scalings)
    scalings["a"]["months"], scalings["b"]["months"] = 7, 8
    assert factors(even, 0, scalings=scalings) == pytest.approx(2 * np.array(MORNINGS))


def test_a_catalog_gives_hours_and_a_case_changes_them(even, tmp_path):
    text = f'emissions.OC.test = {{ path = "even.nc", variable = "X", hours = {MORNINGS} }}'
    (tmp_path / "c.toml").write_text(text)
    inputs = {"catalog": ["sample", str(tmp_path / "c.toml")]}
    assert factors({"scale": 2}, 0, inputs=inputs) == pytest.approx(4 * np.array(MORNINGS))
    assert factors({"hours": [1] * 24}, 0, inputs=inputs) == pytest.approx(np.ones(24))
    east = gridded(1e-12, FLUX, np.arange(-9.5, 10), np.arange(0.5, 10))
    overlay = saved(east, tmp_path / "east.nc", overlay=True)
    assert factors(overlay, 0, inputs=inputs) == pytest.approx([1.5] * 12 + [0.5] * 12)


def changing(tmp_path, hours_apart, **entry):
    """Records from Thursday on, which grow with time and towards the east."""
    times = np.arange(0, 120, hours_apart)
    values = 1e-12 * (1 + times[:, None, None]) * np.linspace(0, 1, 72) ** 4
    data = gridded(values, FLUX, time=(times, {"units": "hours since 2000-07-06"}))
    return saved(data, tmp_path / "changing.nc", **entry)


@pytest.mark.parametrize(
    ("hours_apart", "keys"),
    [
        (24, {"hours": HOMES, "stamp": "start"}),
        (24, {"hours": HOMES, "time": "instant"}),
        (1, {"stamp": "start"}),
    ],
)
def test_the_totals_are_what_the_run_emits(hours_apart, keys, tmp_path):
    entry = changing(tmp_path, hours_apart, weekdays=WORKDAYS, **keys)
    scaling = {"factor": 2, "hours": MORNINGS, "weekdays": WORKDAYS[::-1], "sources": "fossil"}
    case = short_case(
        33,
        FRIDAY + 6 * HOUR,
        mechanism="pye2010-traditional",
        time={"step_minutes": 90},
        processes=only("emission"),
        emissions={"OC": {"test": entry | {"carbon": "modern"}}},
        scalings={"own": scaling | {"box": {"south": 31, "west": 3}}},
        output=LEAN,
    )
    summary = run(case, tmp_path / "run").summary
    with closing(opened(case, inventories=[("OC", "test"), ("OC", "fossil")])) as inputs:
        for own, totals in inputs.totals.items():
            emitted = summary["emissions"]["OC"][own.name]
            assert (totals.scaled, totals.on_grid) == pytest.approx([emitted] * 2, rel=1e-9)
            assert totals.in_file != pytest.approx(emitted, rel=0.05)
    assert summary["closure"] < 1e-12


def test_a_run_is_the_same_when_resumed_or_in_step_with_another(tmp_path):
    keys = {"mechanism": "simple", "time": {"step_minutes": 180}, "output": LEAN}
    scalings = {"own": {"hours": HOMES, "weekdays": WORKDAYS, "box": {"south": 0}}}
    plain = short_case(9, FRIDAY + 21 * HOUR, **keys)
    case = short_case(9, FRIDAY + 21 * HOUR, scalings=scalings, **keys)
    run_in_step({"plain": plain.as_table(), "own": case.as_table()}, tmp_path, 1, lambda *_: None)
    run(case.with_overrides({"time.end": FRIDAY + 24 * HOUR}), tmp_path / "cut")
    resumed = run(case, tmp_path / "cut", resume=True)
    assert not differing(resumed.path, tmp_path / "own")
    assert differing(resumed.path, tmp_path / "plain")
    other = case.with_overrides({"scalings.own.hours": MORNINGS})
    assert "scalings.own.hours" in refusal(run, other, tmp_path / "cut", resume=True)


def test_without_the_keys_a_run_has_the_identity_and_the_single_row_that_it_had():
    case = short_case(scalings={"half": {"factor": 0.5}}, emissions={"OC": {"fire": {"scale": 2}}})
    with Model(case) as model:
        stored = [key for key in model.identity.settings if key.startswith(("scal", "emis"))]
        weather = model.inputs.weather(case.time.start)
        assert {len(own.rates(weather)) for own in model.inputs.inventories} == {1}
    assert set(stored) == {
        "scalings.half.factor",
        "scalings.half.outside",
        "emissions.OC.fire.scale",
    }


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hours": [1] * 23}, "hours: 24 factors are needed, from local midnight on, not 23."),
        ({"hours": []}, "hours: 24 factors are needed"),
        ({"weekdays": 1}, "weekdays: 7 factors are needed, from Monday on, not 1."),
        ({"weekdays": [1] * 6 + [-1]}, "weekdays: a factor cannot be negative"),
        ({"hours": [0] * 24}, "hours: the factors keep the total, so they cannot all be 0"),
        ({"weekdays": [1] * 6 + ["none"]}, "weekdays.6 cannot be 'none'"),
        ({"weekdays": [1] * 6 + [float("nan")]}, "weekdays.6 cannot be 'nan'"),
        ({"weekdays": [True] * 7}, "a number is needed"),
    ],
)
def test_bad_factors_are_refused(keys, words):
    assert words in refusal(gsoa.Case, scalings={"own": keys})
    assert words in refusal(gsoa.Case, emissions={"OC": {"fire": keys}})


def test_a_scaling_must_do_something():
    assert "`factor` is missing" in refusal(gsoa.Case, scalings={"own": {"months": 1}})


def test_an_inventory_with_hours_of_its_own_takes_no_others(tmp_path):
    entry = changing(tmp_path, 3, stamp="start")
    assert "hours of its own" in refusal(inventory, entry | {"hours": HOMES}, start=FRIDAY)
    message = refusal(inventory, entry, start=FRIDAY, scalings={"own": {"hours": HOMES}})
    assert message.startswith("scalings.own.hours: emissions.OC.test has hours of its own")


def test_plants_take_no_hours(even):
    plants, hours = even | {"activity": "megan"}, {"hours": MORNINGS}
    assert "follows the meteorology" in refusal(inventory, plants | hours, "ISOP")
    for aim in ({"compounds": "ISOP"}, {"sources": ["fossil", "biogenic"]}):
        assert "follows the meteorology" in refusal(inventory, even, scalings={"own": hours | aim})
    assert factors(plants, 0, scalings={"own": hours | {"factor": 2}}) == pytest.approx([2] * 24)


def test_the_listing_says_whose_hours_an_inventory_has(cli):
    settings = [f"scalings.stoves.hours={HOMES}", f"emissions.OC.fossil.weekdays={WORKDAYS}"]
    settings += ["time.end=2000-01-02", "time.spinup_days=0"]
    assert cli("init")[0] == 0
    status, output, _ = cli("check", "case.toml", *(f"--set={own}" for own in settings))
    words = " ".join(output.split())
    assert status == 0
    assert "with the weekdays of its entry; with the hours of scalings.stoves" in words
