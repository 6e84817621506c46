import re
from datetime import datetime
from html import unescape

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import run, short_case

import gsoa
from gsoa.analysis.report import markup
from gsoa.analysis.report.page import write_report
from gsoa.storage.study_folder import Outcome, StudyResult, write_index


@pytest.fixture
def drawn(monkeypatch):
    """The axes of a report's figures. They are not rendered, which takes most of the time."""
    found = []

    def draw_only(draw, size):
        ax = plt.Figure(figsize=size).subplots()
        draw(ax=ax)
        found.append(ax)
        return b""

    monkeypatch.setattr(markup, "png", draw_only)
    return found


def sections(folder, tmp_path):
    """The text of each section by its title, which the contents must lead to."""
    page = write_report(folder, tmp_path / "page.html").read_text(encoding="utf-8")
    found = re.findall(r'(?s)<section id="(.*?)"><h2>(.*?)</h2>(.*?)</section>', page)
    assert re.findall(r'href="#(.*?)">(.*?)<', page) == [(key, title) for key, title, _ in found]
    return {title: unescape(re.sub(r"(<[^>]*>)+", "|", html)) for _, title, html in found}


def scales(axes, heading):
    return [ax.collections[0].norm.boundaries for ax in axes if ax.get_title().startswith(heading)]


def test_a_report_holds_all_that_it_shows(urban, cli, tmp_path):
    assert cli("report", urban.path, "--out", "page.html")[0] == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/png;base64,iVBOR') == page.count("src=") == 10
    assert not re.search(r'<script|href="[^#]|https?://', page)
    assert "<table>" in urban._repr_html_()


def test_a_runs_report_follows_each_precursor_to_deposition(two_months, drawn, tmp_path):
    text = sections(two_months.path, tmp_path)
    titles = [ax.get_title().split("\n")[0] for ax in drawn]
    for name in ("isoprene", "bicyclic monoterpenes", "benzene", "POG1"):
        assert f"Emission of {name}" in titles
    assert {"Total emission", "Wet deposition of OA", "Dry deposition of OA"} <= set(titles)
    emitted = float(re.search(r"\|Isoprene\|([\d.]+)", text["Precursors"])[1])
    assert emitted == pytest.approx(two_months.summary["species"]["ISOP"]["emission"], rel=0.01)
    assert "|Fire|" in text["Emissions"]
    assert "no seasons to compare" in text["Seasons"]
    assert "left out" not in "".join(text.values())
    assert "<table>" in two_months._repr_html_()


def test_seasons_share_a_scale_and_what_was_not_written_is_named(drawn, tmp_path):
    case = short_case(6, datetime(2000, 8, 31, 21), mechanism="radon")
    result = run(case.with_overrides({"output.variables": ["Pb210"]}), tmp_path / "run")
    text = sections(result.path, tmp_path)
    assert "|2000-08-31 21:00 to 2000-09-01|" in text["Seasons"]
    assert "|2000-09-01 to 2000-09-01 03:00|" in text["Seasons"]
    maps = [ax for ax in drawn if "global mean" in ax.get_title()]
    _, summer, autumn = scales(maps, "²¹⁰Pb at the surface")
    assert np.array_equal(summer, autumn)
    assert "left out: The run has no variable 'emission'" in text["Emissions"]


def test_a_studys_report_opens_with_each_change_and_its_effect(drawn, tmp_path):
    cases = {
        "base": short_case(mechanism="radon"),
        "a little": short_case(mechanism="radon", emissions={"Rn222": {"soil": {"scale": 1.01}}}),
        "triple": short_case(mechanism="radon", emissions={"Rn222": {"soil": {"scale": 3}}}),
        "longer": short_case(4, mechanism="radon"),
    }
    for name, case in cases.items():
        run(case, tmp_path / name.replace(" ", "%20"))
    outcomes = {name: Outcome("done") for name in cases} | {"lost": Outcome("failed", "no disk")}
    write_index(StudyResult(tmp_path, "base", outcomes))
    with pytest.warns(UserWarning, match="left out|periods differ"):
        opening = next(iter(sections(tmp_path, tmp_path).values()))
    assert re.search(r"triple\|soil emissions of ²²²Rn × 3\|\+200.0\|\+200.0", opening)
    assert opening.index("|triple|") < opening.index("|a little|")
    assert "The periods differ" in opening
    assert "|lost|failed|no disk" in opening
    first, *others = scales(drawn, "Δ ²¹⁰Pb")
    assert len(others) == 2
    assert all(np.array_equal(first, other) for other in others)
    assert gsoa.regional_mean(tmp_path / "a%20little", "Rn222")["run"] == "a little"


def test_a_study_of_boxes_says_what_each_changed(monkeypatch, tmp_path):
    monkeypatch.setattr(markup, "png", lambda draw, size: b"")
    for name, kelvin in (("base", 298), ("cold", 278)):
        overrides = {"box.step_minutes": 60, "box.forcing.T": f"{kelvin} K"}
        gsoa.run_box("chamber", tmp_path / name, overrides=overrides, progress=False)
    write_index(StudyResult(tmp_path, "base", dict.fromkeys(("base", "cold"), Outcome("done"))))
    opening = sections(tmp_path, tmp_path)["What each case changed"]
    assert "|cold|box.forcing.T.value = 278.0 (not 298.0)|+" in opening
