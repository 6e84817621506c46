"""The command line. Each command imports what it needs when it is called, so help comes at once."""

import sys

from gsoa.base.errors import InputError, RunStopped
from gsoa.base.tables import printable
from gsoa.cli import cases, papers, results
from gsoa.cli.app import app

REFUSED, FAILED = 2, 1

for command in (
    *(cases.run, cases.init, cases.check, cases.fetch, cases.study, cases.box),
    *(results.budget, results.compare, results.report, results.evaluate, results.export),
    *(papers.fit, papers.griffin),
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="gsoa")
    except (InputError, RunStopped, OSError, ArithmeticError, MemoryError) as error:
        print(f"gsoa: {printable(str(error) or 'Out of memory.')}", file=sys.stderr)
        sys.exit(REFUSED if isinstance(error, InputError) else FAILED)
