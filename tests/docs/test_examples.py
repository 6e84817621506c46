"""Every page of the manual, followed as a reader would, but with runs of six hours."""

import contextlib
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from itertools import chain
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import pytest
import typer
import xarray as xr
from ensembles import BIOFUEL, FIRE, loopback_client
from reader_files import END, START, write_gridded_files, write_tables
from support import ROOT

import gsoa
from gsoa.case.study import Cluster
from gsoa.cli import app
from gsoa.studies.job_options import job_options

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DOCS = ROOT / "docs"
EXAMPLES = runpy.run_path(DOCS / "tools/examples.py")
PAGES = {
    str(page.relative_to(DOCS)): EXAMPLES["blocks"](page) for page in sorted(DOCS.rglob("*.md"))
}
IN_SENTENCES = {
    name: commands
    for name in ("../README.md", *PAGES)
    if name != "commands.md" and (commands := EXAMPLES["commands_in_sentences"](DOCS / name))
}
NEEDS_A_DOWNLOAD = re.compile(r"gsoa fetch|era5\.toml")
QUICK = ("tutorial.md", "recipes.md", "gallery.md", "xarray.md")  # each has a test of its own
SHORT = {"time.start": START, "time.end": END, "time.spinup_days": 0}
FEWEST_MEMBERS = 12  # for the ten parameters of the shipped ensemble
RUN, RUN_STUDY, CONSTRAIN, GRIFFIN = gsoa.run, gsoa.run_study, gsoa.constrain, gsoa.griffin_estimate
# What makes a script of the repository short, and keeps it from rewriting the manual.
SCRIPTS = {"validation/reproduce.py": ["--trial"], "benchmarks/run.py": ["sizes", "--print-only"]}


def short_run(case=None, out=None, **options):
    overrides = dict(options.get("overrides") or {})
    if not options.get("resume"):
        overrides |= SHORT
    return RUN(case, out, **options | {"overrides": overrides, "days": None, "threads": 1})


def short_study(study, out, **options):
    overrides = {} if study == Path("dzepina2009") else dict(SHORT)  # those are box cases
    if "uncertainty" in str(study) or "[ensemble]" in _text_of(study):
        overrides["ensemble.members"] = FEWEST_MEMBERS
    with loopback_client() as client:
        return RUN_STUDY(study, out, client=client, overrides=overrides, threads=1, progress=False)


def _text_of(study):
    return Path(study).read_text("utf-8") if Path(study).is_file() else ""


def short_constraint(*arguments, **options):
    return CONSTRAIN(*arguments, **options | {"allow_short_spinup": True})


def short_estimate(*arguments, **options):
    return GRIFFIN(*arguments, **options | {"days": 1})


@contextlib.contextmanager
def shortened():
    runners = {
        "run": short_run,
        "run_study": short_study,
        "constrain": short_constraint,
        "griffin_estimate": short_estimate,
    }
    with mock.patch.dict(vars(gsoa), runners):
        yield
    plt.close("all")


def run_command(words):
    if words[0] == "python":
        command = [sys.executable, ROOT / words[1], *words[2:], *SCRIPTS[words[1]]]
        subprocess.run(command, check=True)
    else:
        EXAMPLES["run_gsoa"](words)


def run_settings(block, page):
    """Run a block of TOML that no command of its page names."""
    if block.language != "toml" or (block.file and page.count(block.file) > 1):
        return
    path, keys = Path(block.file or "example.toml"), tomllib.loads(block.text)
    path.write_text(block.text, "utf-8")
    shutil.rmtree("example", ignore_errors=True)
    if "box" in keys:
        gsoa.run_box(path, "example")
    elif "ensemble" in keys:
        assert {case.status for case in gsoa.run_study(path, "example").cases.values()} == {"done"}
    else:
        assert gsoa.run(path, "example").summary["closure"] < 1e-4


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A reader's folder, with the two runs that most pages use, and a small ensemble."""
    folder = tmp_path_factory.mktemp("reader")
    write_tables(folder)
    write_gridded_files(folder)
    with shortened():
        EXAMPLES["follow"](EXAMPLES["example_runs"](), folder)
    ranges = {key: {"low": 0.5, "high": 2} for key in (FIRE, BIOFUEL)}
    settings = SHORT | {"mechanism": "simple", "time.step_minutes": 180}
    with loopback_client() as client:
        study = {"set": settings, "ensemble": {"members": 8, "ranges": ranges}}
        RUN_STUDY(study, folder / "ensemble", client=client, threads=1, progress=False)
    return folder


@pytest.fixture
def follow(project, tmp_path):
    def page(name, after=None):
        shutil.copytree(project, tmp_path, dirs_exist_ok=True)
        blocks = PAGES.get(name, [])  # the README's blocks install gsoa
        if name == "recipes.md":
            blocks = blocks[len(EXAMPLES["example_runs"]()) :]
        after = after or partial(run_settings, page=(DOCS / name).read_text("utf-8"))
        with shortened():
            return EXAMPLES["follow"](blocks, tmp_path, run_command, after)

    return page


def test_the_tutorial_leads_to_its_answer_and_its_figure(follow, tmp_path, capsys):
    names = follow("tutorial.md")
    added = names["added"]
    assert added["net_source"] > 0
    left = added["net_source"] + added["transport"] - added["wet_deposition"]
    assert left - added["dry_deposition"] == pytest.approx(float(added["accumulation"]), 1e-4)
    printed = float(capsys.readouterr().out.split("Fires add ")[1].split()[0])
    in_title = float(names["where"].get_title().split("Amazon mean ")[1].split()[0])
    assert 0 < printed == in_title
    assert (tmp_path / "amazon.png").is_file()


def test_the_everyday_questions_are_answered(follow, tmp_path):
    names = follow("recipes.md")
    assert names["seasons"]["season"].to_numpy().tolist() == ["JJA", "SON"]
    assert names["one_day"] == pytest.approx(names["every_step"][:3, 1].mean().item())
    assert xr.load_dataarray(tmp_path / "oa-levels.nc").dims[:2] == ("month", "pressure")
    assert len((tmp_path / "pm25.csv").read_text("utf-8").splitlines()) == 3
    assert all(block.text.count("\n") <= 3 for block in PAGES["recipes.md"][3:] if not block.file)


def test_the_gallery_draws_each_of_its_figures(follow):
    def has_drawn(block):
        assert len(plt.get_fignums()) == bool(block.figure), block.text
        plt.close("all")

    follow("gallery.md", has_drawn)
    drawn = re.findall(r"plots\.(\w+)\(", "".join(block.text for block in PAGES["gallery.md"]))
    assert set(drawn) == set(gsoa.plots.__all__)


def test_plain_xarray_gives_what_gsoa_gives(follow, tmp_path):
    names, run = follow("xarray.md"), gsoa.open_run(tmp_path / "base")
    assert float(names["global_mean"]) == pytest.approx(float(gsoa.regional_mean(run)), 1e-5)
    in_ppb = gsoa.time_mean(run, "ISOP", units="ppb", by="record")
    assert float(names["isoprene_ppb"].max()) == pytest.approx(float(in_ppb.max()), 1e-4)
    per_year = float(names["oa_source_tg"]) * 365.25 / run.summary["days"]
    assert per_year == pytest.approx(run.summary["groups"]["OA"]["net_source"])


def can_be_run(block):
    return not block.needs and block.language in ("bash", "python", "toml")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [name for name in PAGES if name not in QUICK and any(map(can_be_run, PAGES[name]))]
)
def test_the_page_can_be_followed(follow, page):
    follow(page)


@pytest.mark.slow
@pytest.mark.parametrize("page", IN_SENTENCES)
def test_the_commands_within_sentences_run(follow, tmp_path, page):
    """They act on what the page's blocks have made, if they name any of that."""
    follow(page)
    in_blocks = "".join(block.text for block in PAGES.get(page, ()) if can_be_run(block))
    with contextlib.chdir(tmp_path), shortened():
        for command in IN_SENTENCES[page]:
            if command not in in_blocks and not NEEDS_A_DOWNLOAD.search(command):
                run_command(shlex.split(command))


def test_what_cannot_be_run_here_is_still_understood(tmp_path):
    """Commands are parsed and settings are checked, although their files are not at hand."""
    left_out = [block for blocks in PAGES.values() for block in blocks if block.needs]
    lines = [block.text for block in left_out if block.language == "bash"]
    lines += filter(NEEDS_A_DOWNLOAD.search, chain(*IN_SENTENCES.values()))
    known = typer.main.get_command(app).commands
    for program, name, *arguments in EXAMPLES["commands"]("\n".join(lines)):
        if program == "gsoa":
            known[name].make_context(name, arguments)
        elif program == "python":
            assert (ROOT / name).is_file()
    for keys in (tomllib.loads(block.text) for block in left_out if block.language == "toml"):
        if "cluster" in keys:
            options = job_options(Cluster(**keys["cluster"]), 1e9, tmp_path)
            assert options["walltime"] == keys["cluster"]["walltime"]
        else:
            gsoa.Case(**keys)


def test_every_block_is_seen_and_few_are_left_out():
    reasons = {"a download", "the measurements", "GCPy", "a batch queue"}
    for name, blocks in PAGES.items():
        assert (DOCS / name).read_text("utf-8").count("\n```") == 2 * len(blocks), name
        assert {block.needs for block in blocks} <= {None, *reasons}, name
        assert {block.language for block in blocks if not block.file} <= {
            "",
            "bash",
            "python",
            "toml",
        }
