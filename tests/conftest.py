import os
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

import gsoa
from gsoa.cli import main

# Test processes share the cores, so a thread that waits must not spin.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("GSOA_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real files are absent; point GSOA_TEST_DATA at them")
    return folder.resolve()


@pytest.fixture(scope="session")
def two_months(tmp_path_factory):
    """The default mechanism for a day of January and a day of February."""
    case = gsoa.Case(time={"start": "2005-01-31", "end": "2005-02-02", "spinup_days": 1})
    return gsoa.run(case, tmp_path_factory.mktemp("run") / "base", threads=1, progress=False)


@pytest.fixture(scope="session")
def urban(tmp_path_factory):
    return gsoa.run_box("urban", tmp_path_factory.mktemp("box"), progress=False)


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run a command in this process and in an empty folder. Returns (status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["gsoa", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return call
