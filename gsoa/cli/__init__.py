"""The command line. Each command imports what it needs when it is called, so help comes at once."""

import sys
import warnings

from gsoa.base.errors import EXPECTED_ERRORS, InputError
from gsoa.base.notices import WARNING
from gsoa.base.printing.printed_tables import printable
from gsoa.cli import cases, ensembles, papers, results
from gsoa.cli.app import app

REFUSED, FAILED = 2, 1

for command in (
    *(cases.run, cases.init, cases.check, cases.parameters, cases.fetch, cases.study, cases.box),
    *(results.budget, results.compare, results.report, results.evaluate, results.export),
    *(ensembles.attribute, ensembles.constrain),
    *(papers.fit, papers.griffin),
):
    app.command()(command)


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(f"{WARNING}{message}")
            app(prog_name="gsoa")
    except EXPECTED_ERRORS as error:
        _tell(f"gsoa: {str(error) or 'Out of memory.'}")
        sys.exit(REFUSED if isinstance(error, InputError) else FAILED)
