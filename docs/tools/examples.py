"""Follow a page of the manual as a reader would: save its files, and run its commands and code.

As a script, it remakes the figures of the tutorial and of the gallery. The tests follow every page
with runs of a few hours.
"""

import argparse
import contextlib
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import matplotlib
import pandas as pd
from matplotlib import pyplot
from PIL import Image

from gsoa import cli

DOCS = Path(__file__).resolve().parent.parent
BLOCK = re.compile(
    r"(?ms)^(?:<!-- needs (?P<needs>[^\n]*) -->\n)?"
    r'```(?P<language>\w*)(?: title="(?P<file>[^"]*)")?\n(?P<text>.*?)^```\n'
    r"(?:\n!\[[^\]]*\]\((?P<figure>[^)]*)\))?"
)
DOTS_PER_INCH = 90


class Block(NamedTuple):
    """A fenced block of a page."""

    needs: str | None  # what keeps it from being run here, as its comment says
    language: str
    file: str | None  # under which the reader saves it
    text: str
    figure: str | None  # that follows it


def blocks(page: Path) -> list[Block]:
    return [Block(**match.groupdict()) for match in BLOCK.finditer(page.read_text("utf-8"))]


def commands_in_sentences(page: Path) -> list[str]:
    """The commands of gsoa within a page's sentences and tables, but for the bare name of one."""
    prose = BLOCK.sub("", page.read_text("utf-8"))
    return list(dict.fromkeys(re.findall(r"`(gsoa \w+ [^`]+)`", prose)))


def commands(text: str) -> Iterator[list[str]]:
    for line in text.splitlines():
        yield from filter(None, (shlex.split(part, comments=True) for part in line.split(" && ")))


def run_gsoa(words: list[str]) -> None:
    """Run a command of gsoa in this process. It may end in `> FILE`."""
    if words[0] != "gsoa":
        raise ValueError(f"{shlex.join(words)} is no command of gsoa")
    with contextlib.ExitStack() as stack:
        if words[-2:-1] == [">"]:
            output = stack.enter_context(Path(words[-1]).open("w", encoding="utf-8"))
            stack.enter_context(contextlib.redirect_stdout(output))
            words = words[:-2]
        stack.enter_context(mock.patch.object(sys, "argv", words))
        try:
            cli.main()
        except SystemExit as ended:
            if ended.code:
                raise RuntimeError(f"{shlex.join(words)} ended with {ended.code}") from None


def follow(
    chosen: list[Block],
    folder: Path,
    run_command: Callable[[list[str]], None] = run_gsoa,
    after: Callable[[Block], None] = lambda _: None,
) -> dict[str, Any]:
    """Go through some blocks in a folder, and return the names that their Python has set."""
    names: dict[str, Any] = {}
    with contextlib.chdir(folder):
        for block in (block for block in chosen if not block.needs):
            if block.file:
                Path(block.file).write_text(block.text, "utf-8")
            elif block.language == "python":
                exec(compile(block.text, "the manual", "exec"), names)
            elif block.language == "bash":
                for words in commands(block.text):
                    run_command(words)
            after(block)
    return names


def example_runs() -> list[Block]:
    """The blocks that make the runs which most pages use."""
    listed = blocks(DOCS / "recipes.md")
    return listed[: 1 + next(n for n, block in enumerate(listed) if block.language == "bash")]


def save_figure(block: Block) -> None:
    if block.figure and pyplot.get_fignums():
        path = DOCS / block.figure
        path.parent.mkdir(exist_ok=True)
        figure = pyplot.gcf()
        figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")
        with Image.open(path) as image:  # a palette takes a third of the space
            smaller = image.convert("RGB").quantize(dither=Image.Dither.NONE)
        smaller.save(path, optimize=True)
        pyplot.close("all")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", choices=["tutorial", "gallery"])
    parser.add_argument("--folder", type=Path, help="keep the runs here, to use them again")
    parser.add_argument("--data", type=Path, help="for the gallery: the folder of real files")
    parser.add_argument("--ensemble", type=Path, help="for the gallery: pye2010-uncertainty, run")
    given = parser.parse_args()
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if given.page == "gallery":
            if not (given.data and given.ensemble):
                parser.error("the gallery needs --data and --ensemble")
            _lay_out_real_files(folder, given.data / "observations", given.ensemble)
            if not (folder / "more-fire").exists():
                follow(example_runs(), folder)
        follow(blocks(DOCS / f"{given.page}.md"), folder, after=save_figure)


def _lay_out_real_files(folder: Path, observations: Path, ensemble: Path) -> None:
    shutil.copyfile(observations / "improve_oc_2005_corrected.csv", folder / "stations.csv")
    flights = pd.read_csv(observations / "dc3_2012.csv")
    one_flight = flights["time"].between("2012-05-29T12", "2012-05-30T12")
    flights[one_flight].to_csv(folder / "flight.csv", index=False)
    shutil.rmtree(folder / "urban", ignore_errors=True)
    if not (link := folder / "ensemble").exists():
        link.symlink_to(ensemble.resolve())


if __name__ == "__main__":
    main()
