"""What `gsoa check` and `gsoa fetch` say and do before the files are there."""

import re
import shutil
from datetime import datetime

import pytest
from rehearsal import hemco, ncep
from rehearsal.atmosphere import Atmosphere
from rehearsal.roads import serving
from support import gridded, opened, saved, short_case

from gsoa.model.assembly import Model
from gsoa.model.preflight.listing import sample_notice


def checked(cli, template, *options):
    cli("init", template)
    status, output, errors = cli("check", f"{template}.toml", "--set=inputs.root=data", *options)
    return status, output + errors


@pytest.mark.parametrize("template", ["merra2", "era5", "ncep"])
def test_a_template_is_surveyed_on_two_screens_and_without_a_warning(template, cli):
    status, text = checked(cli, template)
    assert (status, "Warning" in text, "All inputs" in text) == (2, False, False)
    assert len(text.splitlines()) < 60
    assert re.search(r"about [\d.]+ GB", " ".join(text.split()))
    for kind in ("oxidants (", "land cover", "plants' emission factors", "fire emissions"):
        assert (kind in " ".join(text.split())) == (template != "merra2")
    assert "meteorology" not in text


def test_each_input_has_its_source_and_every_file_is_counted(cli):
    text = checked(cli, "merra2", "--days", 3, "--files")[1]
    assert re.search(r"A3dyn\.4x5\.nc4 +3 +84\.0 MB\n +U, V, DTRAIN\n", text)
    assert re.search(r"GCC_14_Output/.* 1 .*\n +OH\n", text)
    files = re.findall(r"^  /.*", text, re.MULTILINE)
    # Five collections, the last midnight, two of oxidants, two years of leaves, Olson's map, four
    # of CEDS, the fires and two of MEGAN.
    assert len(files) == 3 * 5 + 1 + 2 + 2 + 1 + 4 + 1 + 2
    assert f"{len(files)} files are missing" in text
    assert not re.search(r"^  /", checked(cli, "merra2", "--days", 3)[1], re.MULTILINE)


def test_the_banner_names_what_is_still_the_samples(tmp_path):
    rain = saved(gridded(2.7, "mm/day"), tmp_path / "rain.nc")
    with Model(short_case(mechanism="radon", inputs={"fields": {"PRECTOT": rain}})) as model:
        kinds = sample_notice(model).partition(": ")[2]
    assert set(re.search(r"meteorology \((.*?)\)", kinds)[1].split(", ")) == {
        *("U", "V", "T", "QV", "PS", "CLDTOT", "SWGDN")
    }
    assert ("radon's source" in kinds, "land cover" in kinds, "oxidants" in kinds) == (1, 1, 0)


def test_ncep_is_fetched_across_a_new_year_from_a_server_that_lacks_the_optional_files(
    cli, tmp_path
):
    for first in (datetime(2018, 12, 31), datetime(2019, 1, 1)):
        with Atmosphere(first, 1) as atmosphere:
            ncep.write(tmp_path / "server", atmosphere)
    for path in tmp_path.glob("server/*/*/dswrf*"):
        path.unlink()
    (tmp_path / "ncep-data").mkdir()  # with a file of another year from elsewhere
    shutil.copy(tmp_path / "server/Dailies/pressure/uwnd.2018.nc", tmp_path / "ncep-data")
    cli("init", "ncep")
    with serving(tmp_path / "server") as url:
        case = ["ncep.toml", f'--set=inputs.catalog=["sample", {{name="ncep", url="{url}"}}]']
        assert cli("fetch", *case, "--days", 1)[0] == 0
        case += ["--set=time.spinup_days=1", "--set=time.end=2019-01-02"]
        assert "8 files are missing" in cli("check", *case)[2]
        assert "Downloading 6 files" in cli("fetch", *case)[1]
    status, output, _ = cli("check", *case)
    assert status == 0
    assert re.search(r"T2M +read.*\n(.*\n)*SWGDN +derived", output)


@pytest.fixture(scope="module")
def extdata(tmp_path_factory):
    root = tmp_path_factory.mktemp("ExtData")
    with Atmosphere(datetime(2019, 7, 1), 1) as atmosphere:
        nitrate = 0 * atmosphere.day(atmosphere.start)["OH"] + 1e-12
        hemco.write(root, atmosphere, nitrate, hemco.SMALL_GRIDS)
    return root


@pytest.mark.parametrize(
    ("fields", "is_read"),
    [
        ({}, False),
        ({"NO3": {"scale": 2}}, False),
        ({"NO3": {"note": "mine"}, "OH": {"prefer_derived": True}}, False),
        ({"NO3": {"prefer_derived": False}}, True),
        ({"NO3": {"year": 2019}}, True),
        ({"NOX": {"variable": "absent"}}, True),
    ],
)
def test_hemcos_no3_is_made_from_its_nox_unless_the_file_is_asked_for(fields, is_read, extdata):
    def nitrate(fields):
        inputs = {"catalog": ["sample", "hemco"], "root": str(extdata), "fields": fields}
        inputs = opened(short_case(3, datetime(2019, 7, 1), inputs=inputs), ["NO3", "NO3_lifetime"])
        return inputs.weather(datetime(2019, 7, 1))

    weather = nitrate(fields)
    assert ("NO3" in weather.plan.series, not weather["NO3_lifetime"].any()) == (is_read, is_read)
    if fields == {"NO3": {"scale": 2}}:
        assert weather["NO3"] == pytest.approx(2 * nitrate({})["NO3"])
