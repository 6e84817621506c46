"""The statistics, on members whose outputs are a known function of their parameters."""

from dataclasses import replace

import numpy as np
import pytest
from ensembles import BIOFUEL, FIRE, FOSSIL, polluted_places, run_ensemble, station_table

from gsoa.analysis.evaluation.statistics import flights_of
from gsoa.analysis.uncertainty.blocks import Blocks, read_blocks
from gsoa.analysis.uncertainty.emulator import Emulator, cross_validated
from gsoa.analysis.uncertainty.fit import Fit
from gsoa.analysis.uncertainty.members import open_members
from gsoa.case.ensemble import space_filling

SITES, ERROR = 25, 0.2
POSITIONS = space_filling(12, 1, 0)


def fitted(logarithms, seasons=1, copies=1, slopes=4.0, degrees=30.0, misses=0.0):
    """Every site has exp(4 x), for the one parameter x. `logarithms` are the observed."""
    site = np.tile(np.arange(SITES), seasons * copies)
    same = np.ones(len(site))
    blocks = Blocks(
        table=np.repeat([f"table {n}" for n in range(copies)], SITES * seasons),
        quantity=np.full(len(site), "OA"),
        units=np.full(len(site), "ug/m3"),
        site=site.astype(str),
        stratum=(np.arange(len(site)) // SITES % seasons).astype(str),
        aloft=same == 0,
        lat=degrees * (site // 5 - 2),
        lon=2 * degrees * (site % 5),
        count=same,
        softening=1e-3 * same,
        observed=np.exp(logarithms * np.ones(SITES))[site],
        simulated=np.exp(2 + slopes * (POSITIONS - 0.5)) * same,
    )
    scaled = blocks.scaled(blocks.simulated)
    return Fit(blocks, Emulator(POSITIONS, scaled), misses * np.ones(scaled.shape), ERROR)


@pytest.mark.parametrize(("seasons", "copies"), [(1, 1), (4, 3)])
def test_the_posterior_is_the_analytic_one_and_counts_sites_and_not_samples(seasons, copies):
    draws, settled = fitted(2.0, seasons, copies).posterior()
    of_a_site = ERROR * np.sqrt(1 + 0.25 / (seasons * copies))
    assert settled
    assert draws.mean() == pytest.approx(0.5, abs=0.002)
    assert draws.std() == pytest.approx(of_a_site / np.sqrt(SITES) / 4, rel=0.08)


def test_what_the_emulator_misses_at_all_sites_alike_does_not_average_out():
    misses = 0.1 * (-1) ** np.arange(len(POSITIONS))[:, None]
    draws, _ = fitted(2.0, misses=misses).posterior()
    assert draws.std() == pytest.approx(np.sqrt(1.25 * ERROR**2 / SITES + 0.1**2) / 4, rel=0.08)


def test_a_misfit_beyond_the_stated_error_is_found_and_widens_the_range():
    noise = np.random.default_rng(0).normal(size=SITES)
    assert fitted(2 + ERROR * noise).misfits["table 0"][1]
    fit = fitted(2 + 4 * ERROR * noise)
    assert fit.misfits["table 0"] == (pytest.approx(4 * ERROR * noise.std(), rel=0.01), False)
    assert fit.posterior()[0].std() > 0.8 * 4 * ERROR * noise.std() / np.sqrt(SITES) / 4


def test_neighbours_that_err_together_count_as_fewer():
    wave = 3 * ERROR * np.cos(np.arange(SITES) // 5 * np.pi / 4)
    shuffled = np.random.default_rng(0).permutation(wave)
    smooth, rough = (fitted(2 + errors, degrees=4.0) for errors in (wave, shuffled))
    assert smooth.errors.independent_share(False) < 0.5 < rough.errors.independent_share(False)
    assert smooth.posterior()[0].std() > 1.3 * rough.posterior()[0].std()


def test_a_bias_beyond_reach_drives_the_fit_up_although_the_pattern_gets_worse():
    slopes = np.linspace(0, 2, SITES)
    fit = fitted(5 - slopes, slopes=slopes)
    assert not fit.misfits["table 0"][1]
    assert fit.best[0] > 0.75


def test_a_site_that_is_left_out_has_no_say_in_its_prediction():
    plain, odd = fitted(2.0), fitted(2.0 + 0.5 * (np.arange(SITES) == 3))
    change = odd.left_out() - plain.left_out()
    assert change[3] == pytest.approx(0, abs=1e-4)
    assert (change > 0.01).sum() == SITES * 4 // 5


def test_a_flight_goes_on_past_midnight():
    times = np.array(["2012-05-19T00:30", "2012-05-18T23:00", "2012-05-19T19:00"], "datetime64[s]")
    assert flights_of(times).tolist() == ["2012-05-18T23:00"] * 2 + ["2012-05-19T19:00"]


@pytest.mark.slow
def test_nine_in_ten_ranges_hold_the_truth(tmp_path):
    """The truths are runs of the model that the emulator has not seen."""
    log = {"low": 0.25, "high": 4, "spacing": "log"}
    ranges = dict.fromkeys([FIRE, BIOFUEL, FOSSIL, "removal.dry_scale"], log)
    trained, truths, random = 24, 32, np.random.default_rng(0)
    study = run_ensemble(tmp_path / "study", trained + truths, ranges)
    members, first = open_members(study), study.path / "member-001"
    table = station_table(tmp_path / "sites.csv", first, polluted_places(first))
    whole, positions = read_blocks(members, [table]), members.positions
    blocks = replace(whole, simulated=whole.simulated[:trained])
    scaled = blocks.scaled(blocks.simulated)
    emulator = Emulator(positions[:trained], scaled)
    misses = cross_validated(Emulator, positions[:trained], scaled) - scaled
    held, widths, fits = [], [], []
    for member in list(range(trained, trained + truths)) * 3:
        noise = [1, 0.5] @ random.normal(0, ERROR, (2, len(blocks.site)))  # a site's, a block's
        observed = whole.simulated[member] * np.exp(noise)
        fit = Fit(replace(blocks, observed=observed), emulator, misses, ERROR)
        low, high = np.quantile(fit.posterior()[0], [0.05, 0.95], axis=0)
        held.append((low < positions[member]) & (positions[member] < high))
        widths.append((high - low) / 0.9)
        fits.append(fit.misfits["sites.csv"][1])
    print(f"held {np.mean(held):.3f} {np.mean(held, 0)}, widths {np.mean(widths, 0)}")
    assert 0.85 < np.mean(held) < 0.96
    assert np.mean(widths, 0)[0] < 0.3
    assert np.mean(fits) > 0.97
