"""For a case that lacks files: where each input will come from, and how much is still to fetch."""

import textwrap
from collections import defaultdict
from pathlib import Path

from gsoa.base.notices import some
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.files import size_text
from gsoa.case.paths import unescaped
from gsoa.forcing.fields import FIELDS
from gsoa.forcing.listed import Archive
from gsoa.model.assembly import Model
from gsoa.model.fetching.lacking import LackingFile, wanted_by_entry
from gsoa.model.preflight.listing import sample_notice

NAMES_WIDTH, PROSE_WIDTH = 88, 100  # characters a line, within a table and below it


def survey(model: Model, lacking: list[LackingFile]) -> str:
    """A table for each catalog, with a row for each kind of file; and what no file will give."""
    catalogs: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    archives: dict[str, Archive | None] = {}
    for listed, files in wanted_by_entry(model.inputs):
        if not listed.from_sample:
            archives[listed.catalog] = listed.archive
            for template in dict.fromkeys(file.template for file in files):
                catalogs[listed.catalog][template].append(listed.name)
    tables = [_table(name, archives[name], catalogs[name], lacking) for name in catalogs]
    awaited = {name for users in catalogs.values() for names in users.values() for name in names}
    derived = [name for name in FIELDS if name in model.inputs.plan.recipes and name not in awaited]
    remarks = [f"Derived from these: {', '.join(derived)}."] if derived else []
    remarks.append(sample_notice(model) or "No input comes from the built-in sample.")
    closing = "\n".join(textwrap.fill(text, PROSE_WIDTH) for text in remarks)
    return "\n\n".join([*(table.as_text() for table in tables), closing])


def _table(
    catalog: str, archive: Archive | None, users: dict[str, list[str]], lacking: list[LackingFile]
) -> Table:
    """Tabulate an archive's kinds of file. `users` name the inputs that read each kind."""
    rows = []
    for template, names in users.items():
        files = [file for file in lacking if file.wanted.template == template]
        count = "all" if any(file.wanted.is_glob for file in files) else str(len(files) or "none")
        shown = archive and archive.relative(Path(unescaped(template)))
        rows.append([shown or unescaped(template), count, _size(files)])
        in_order = dict.fromkeys([*(name for name in FIELDS if name in names), *names])
        lines = textwrap.wrap(", ".join(in_order), NAMES_WIDTH)
        rows += [[f"    {line}", "", ""] for line in lines]
    title = f"From {catalog}" + (f", in {archive.root}" if archive else "")
    notes = [f"Its public address is {archive.url}"] if archive and archive.url else []
    if archive and archive.advice:
        notes.append(textwrap.fill(archive.advice, PROSE_WIDTH))
    return Table(title, ["files, and what they give", "missing", "about"], rows, "\n".join(notes))


def _size(files: list[LackingFile]) -> str:
    sizes = [size for file in files if (size := file.estimated_bytes)]
    if not sizes:
        return "?" if files else ""
    return size_text(sum(sizes)) + (" or more" if len(sizes) < len(files) else "")


def shortfall(lacking: list[LackingFile]) -> str:
    """Say how many files are missing, how large they are, and what to do."""
    files = [file for file in lacking if not file.wanted.is_glob]
    sentences = []
    if files:
        size = "" if _size(files) == "?" else f", about {_size(files)}"
        sentences.append(f"{len(files)} file{' is' if len(files) == 1 else 's are'} missing{size}.")
    if globs := [str(file.wanted) for file in lacking if file.wanted.is_glob]:
        sentences.append(f"No file matches {some(globs)}.")
    needed = [file for file in lacking if file.is_needed]
    if all(file.url for file in needed):
        sentences.append("Download them with `gsoa fetch`, or correct the root.")
    elif any(file.url for file in needed):
        sentences.append("`gsoa fetch` downloads those with a public address; supply the others.")
    else:
        sentences.append("Supply the files, or correct the path.")
    return " ".join(sentences)
