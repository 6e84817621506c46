import pytest

from gsoa.model.preflight.checks import BASE_BYTES
from gsoa.studies.forming_cohorts import MOST_BYTES, Demand, cohorts


def alike(count, meteorology="sample", work=1.0, own_bytes=1e8):
    demand = Demand(meteorology, work, BASE_BYTES + own_bytes)
    return {f"{meteorology}-{work}-{n}": demand for n in range(count)}


@pytest.mark.parametrize("cases", [1, 2, 3, 5, 16, 60])
@pytest.mark.parametrize("workers", [1, 2, 8])
@pytest.mark.parametrize("memory", [1e8, 1e9, 1e10])
def test_cohorts_keep_every_worker_busy_within_its_memory(cases, workers, memory):
    found = cohorts(alike(cases), workers, memory)
    sizes = [len(cohort) for cohort in found]
    assert sorted(name for cohort in found for name in cohort) == sorted(alike(cases))
    assert len(found) >= min(cases, workers)
    assert max(sizes) - min(sizes) <= 1
    assert max(sizes) == 1 or BASE_BYTES + 1e8 * max(sizes) <= memory
    if memory == 1e10 and cases >= 2 * workers:
        assert min(sizes) > 1


def test_a_worker_stays_within_its_bound_however_much_it_has():
    assert BASE_BYTES + 6e8 * max(map(len, cohorts(alike(16, own_bytes=6e8), 1, 1e12))) < MOST_BYTES


def test_only_cases_of_one_meteorology_run_together_and_boxes_alone():
    found = cohorts(alike(3) | alike(2, "merra2") | {"a": Demand(), "b": Demand()}, 1, 1e10)
    assert found == [list(alike(3)), list(alike(2, "merra2")), ["a"], ["b"]]


def test_a_costly_case_is_balanced_by_several_cheap_ones():
    assert sorted(map(len, cohorts(alike(1, work=3.0) | alike(3), 2, 1e10))) == [1, 3]
