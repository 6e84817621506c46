import numpy as np
import pytest
from scipy.stats import qmc
from support import refusal

import gsoa
from gsoa.case.study import load_study
from gsoa.studies.idle_parameters import idle_parameters
from gsoa.studies.lean_members import with_lean_members

FIRE, ENTHALPY = "emissions.OC.fire.scale", "parameters.templates.soa.enthalpy"
RANGES = {FIRE: {"low": 0.25, "high": 4, "spacing": "log"}, ENTHALPY: {"low": 40, "high": 80}}


def study(members=16, ranges=RANGES, overrides=(), **keys):
    table = {"ensemble": {"members": members, "ranges": ranges} | keys}
    return load_study(table, dict(overrides))


def test_members_are_ordinary_cases_that_fill_each_range_evenly():
    cases = study().cases
    assert list(cases)[:2] == ["member-001", "member-002"]
    fires = np.array([case.emissions["OC"]["fire"].scale for case in cases.values()])
    enthalpies = np.array([case.parameters["templates.soa.enthalpy"] for case in cases.values()])
    assert sorted(np.floor(4 * np.log2(4 * fires))) == list(range(16))
    assert sorted((enthalpies - 40) // 2.5) == list(range(16))


def test_twenty_parameters_are_spread_better_than_by_chance():
    ranges = {f"scalings.s{n}.factor": {"low": 0, "high": 1} for n in range(20)}
    points = [list(values.values()) for values in study(100, ranges).ensemble.members.values()]
    chance = [qmc.discrepancy(np.random.default_rng(n).random((100, 20))) for n in range(20)]
    assert qmc.discrepancy(points) < min(chance)


def test_more_members_leave_the_first_alone_and_repeat_none():
    few, many = (
        study(5).ensemble.members,
        study(overrides={"ensemble.members": 70}).ensemble.members,
    )
    assert few.items() <= many.items()
    assert len({values[FIRE] for values in many.values()}) == 70
    assert study(5, dict(reversed(RANGES.items()))).ensemble.members == few
    assert study(5, seed=1).ensemble.members != few


def test_a_key_needs_no_quotes(tmp_path):
    text = f"[ensemble]\nmembers = 2\n[ensemble.ranges]\n{FIRE} = {{ low = 1, high = 2 }}"
    (tmp_path / "study.toml").write_text(text)
    assert list(load_study(tmp_path / "study.toml", {}).ensemble.ranges) == [FIRE]
    assert "gsoa study" in refusal(gsoa.Case.load, tmp_path / "study.toml")


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({FIRE: {"low": 4, "high": 0.25}}, "swap them"),
        ({FIRE: {"low": 1, "high": 1}}, "low equals high"),
        ({FIRE: {"low": 0, "high": 4, "spacing": "log"}}, "cannot reach zero"),
        ({FIRE: {"low": -1, "high": 4, "spacing": "log"}}, "cannot reach zero"),
        ({FIRE: {"low": -1e-9, "high": 4}}, "greater than or equal to 0"),
        ({FIRE: {"low": 1, "hihg": 4}}, "Did you mean 'high'"),
        ({FIRE: [1, 4]}, "as a range"),
        ({ENTHALPY: {"low": "40 kJ/mol", "high": 80}}, "bare number"),
        ({"removal.wet_scael": {"low": 1, "high": 2}}, "Did you mean 'wet_scale'"),
        ({"emissions.OC.fier.scale": {"low": 1, "high": 2}}, "fier"),
        ({"parameters.templates.soa.entalpy": {"low": 1, "high": 2}}, "entalpy"),
        ({}, "at least 1"),
    ],
)
def test_a_bad_range_is_refused_before_any_member_runs(ranges, cause, tmp_path):
    table = {"ensemble": {"members": 3, "ranges": ranges}}
    assert cause in refusal(gsoa.run_study, table, tmp_path / "out", days=1, progress=False)
    assert not (tmp_path / "out").exists()


def test_a_varied_key_cannot_be_set_as_well():
    assert "ensemble varies" in refusal(study, overrides={FIRE: 2})


def test_members_write_little_unless_asked():
    table = {"cases": {"base": {}}, "ensemble": {"members": 1, "ranges": RANGES}}
    cases = with_lean_members(load_study(table, {})).cases
    assert cases["member-001"].output.variables == ["OA", "OC", "air_density"]
    assert cases["base"].output.variables is None
    asked = with_lean_members(load_study(table, {"output.variables": ["SOA"]}))
    assert asked.cases["member-001"].output.variables == ["SOA"]


def test_the_shipped_ranges_are_of_real_keys_and_hold_the_published_scheme():
    shipped = load_study("pye2010-uncertainty", {})
    assert len(shipped.cases) >= 6 * len(shipped.ensemble.ranges)
    published = {ENTHALPY: 42, "parameters.deposition.gas.oxidised.henry": 1e5}
    for key, span in shipped.ensemble.ranges.items():
        assert span.low <= published.get(key, 1) <= span.high
    case = shipped.cases["member-001"]
    assert gsoa.load_mechanism(case.mechanism, case.parameters).species


def test_only_the_parameters_that_change_nothing_are_named():
    factor = {"low": 0.5, "high": 2}
    ranges = dict.fromkeys([FIRE, "removal.wet_scale", "removal.dry_scale"], factor)
    settings = {"mechanism": "simple", "processes.wet_deposition": False, "time.step_minutes": 180}
    settings |= {"time.end": "2000-01-01T06:00", "time.spinup_days": 0}
    (warning,) = idle_parameters(study(4, ranges, settings).ensemble)
    assert warning.startswith("ensemble.ranges: removal.wet_scale changes nothing")
