import numpy as np
import pytest
from support import refusal

from gsoa.grid.countries import countries, pixels_of
from gsoa.grid.horizontal import model_cells
from gsoa.grid.regions import find_region

CELLS = model_cells("4x5")


def km2(region):
    return (find_region(region).share(CELLS) * CELLS.area).sum() / 1e6


def test_the_countries_and_the_ocean_add_up_to_the_globe():
    shares = [find_region(country.code).share(CELLS) for country in countries()]
    assert len(shares) == 250
    assert all(share.any() for share in shares)
    np.testing.assert_allclose(sum(shares) + find_region("ocean").share(CELLS), 1, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "in_an_atlas", "within"),
    [
        ("India", 3.29e6, 0.05),
        ("Nigeria", 924e3, 0.03),
        ("Poland", 313e3, 0.03),
        ("France", 547e3, 0.03),
        ("French Guiana", 84e3, 0.05),
        ("USA", 9.63e6, 0.03),
        ("South Africa", 1.22e6, 0.02),
        ("Mauritius", 2040, 0.05),
        ("Réunion", 2517, 0.05),
    ],
)
def test_a_country_has_its_area(name, in_an_atlas, within):
    assert km2(name) == pytest.approx(in_an_atlas, rel=within)


@pytest.mark.parametrize(
    ("code", "lat", "lon"),
    [
        ("IN", 28.6, 77.2),
        ("LS", -29.6, 28.2),
        ("RU", 67, -178),
        ("GB", 52.5, -1.9),
        ("NA", -22.6, 17.1),
    ],
)
def test_a_country_lies_where_it_should(code, lat, lon):
    assert pixels_of([code])[int(4 * (lat + 90)), int(4 * (lon + 180))] == 1


@pytest.mark.parametrize(
    ("name", "title"),
    [
        *((name, "Ivory Coast") for name in ("ci", "CIV", "Côte d’Ivoire", "ivory_coast")),
        ("St. Lucia", "Saint Lucia"),
        ("Korea, Republic of", "South Korea"),
        ("the Gambia", "Gambia"),
        ("Bosnia & Herzegovina", "Bosnia and Herzegovina"),
        ("us", "USA"),
        ("IN, nepal,", "India + Nepal"),
        (["IN", "India"], "India"),
    ],
)
def test_a_country_goes_by_any_of_its_names(name, title):
    assert find_region(name).name == title


def test_a_union_counts_each_place_once():
    assert km2("India,Nepal") == pytest.approx(km2("India") + km2("Nepal"))
    assert km2("europe,Poland,Malta") == pytest.approx(km2("europe"))
    assert km2("northern_hemisphere,tropics") == pytest.approx(km2("globe") * 0.6994, rel=1e-4)


def test_the_released_name_keeps_to_the_contiguous_states_and_says_so():
    assert km2("United States") < 0.85 * km2("USA")
    assert "contiguous" in find_region("United States").remarks[-1]


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("Nigera", ["Nigeria", "Niger"]),
        ("korea", ["North Korea", "South Korea"]),
        ("India,Nepla", ["'Nepla'", "Nepal"]),
        ("xqzw", ["ISO code", "amazon"]),
        ("", ["ISO code"]),
    ],
)
def test_an_unknown_country_gets_the_nearest_names(name, nearest):
    message = refusal(find_region, name)
    assert all(text in message for text in nearest), message


def test_only_a_country_that_is_smaller_than_a_cell_is_told_so():
    assert "is smaller than a cell" in find_region("Belgium").smaller_than(CELLS, "the grid")
    assert not find_region("Germany").smaller_than(CELLS, "the grid")
    assert not find_region("Romania").smaller_than(model_cells("2x2.5"), "the grid")
    assert not find_region(box=(0, 1, 0, 1)).smaller_than(CELLS, "the grid")
