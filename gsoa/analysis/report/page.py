"""One HTML page for a run or a study. It holds its own images, and runs no script."""

from html import escape
from pathlib import Path

from gsoa.analysis.named_runs import open_runs
from gsoa.analysis.report.ensemble_sections import ensemble_sections
from gsoa.analysis.report.markup import Section, paragraph, tables, with_contents
from gsoa.analysis.report.run_sections import box_sections, flow_sections, state_sections
from gsoa.analysis.report.study_sections import study_sections
from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.files import make_folder, write_text
from gsoa.base.version import __version__
from gsoa.storage.provenance import Provenance
from gsoa.storage.result import BoxResult, attributes_of, open_run
from gsoa.storage.study_folder import INDEX, read_index

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(folder: Path, out: Path) -> Path:
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a page, so {out} must end in .html. Rename it.")
    runs = open_runs(folder, open_run)
    make_folder(out.parent)
    study = read_index(folder) if (folder / INDEX).is_file() else None
    reference, sections = runs[runs.reference], list[Section]()
    title = folder.resolve().name if study else runs.reference
    suffix = f" of {runs.reference}" if study else ""
    if study and study.ensemble:  # its members are shown together, and not case by case
        sections += ensemble_sections(study, reference)
        members = study.ensemble.members.keys() - {runs.reference}
        runs = runs.only(name for name in runs if name not in members)
    if study and (not study.ensemble or len(study.cases) > len(study.ensemble.members)):
        sections += study_sections(study, runs)
    if isinstance(reference, BoxResult):
        sections += box_sections(reference, suffix)
    else:
        sections += state_sections(reference, suffix)
        if not study:
            sections += flow_sections(reference)
    attrs = {name: attributes_of(run) for name, run in runs.items()}
    origins = {name: Provenance.from_attributes(attrs[name]) for name in runs}
    sections.append(_inputs(origins, runs.reference))
    sections += _parameters({name: attrs[name].get("parameters") for name in runs})
    notices = dict.fromkeys(origin.notice for origin in origins.values() if origin.notice)
    style = (Path(__file__).parent / "report.css").read_text(encoding="utf-8")
    write_text(
        out,
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{style}</style></head><body>\n"
        f"<h1>{escape(title)}</h1>{''.join(paragraph(text, 'notice') for text in notices)}\n"
        f"{with_contents(sections)}\n"
        f"<footer>Made by gsoa {__version__}. Coastlines: Natural Earth.</footer></body></html>\n",
    )
    return out


def _parameters(changes: dict[str, str | None]) -> list[Section]:
    """The values that each case changed in its mechanism, and the species touched."""
    opening = "<details open>" if len(changes) == 1 else "<details>"
    folds = [
        f"{opening}<summary>{escape(name)}</summary><pre>{escape(text)}</pre></details>"
        for name, text in changes.items()
        if text
    ]
    return [Section("Parameter values used", folds)] if folds else []


def _inputs(origins: dict[str, Provenance], reference: str) -> Section:
    """List the reference's inputs, and where the other cases depart from them."""
    usual = origins[reference].inputs
    departures = [
        [case, *row]
        for case, origin in origins.items()
        for row in origin.inputs
        if row not in usual
    ]
    parts = [tables([Table("", ["", "from"], usual, text_columns=2)])]
    if departures:
        others = Table("", ["case", "", "from"], departures, text_columns=3)
        parts.append(tables([others], "Inputs of the other cases"))
    return Section("Inputs", parts)
