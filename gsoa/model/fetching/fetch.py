"""Downloads of the public files that a case lacks."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gsoa.base.errors import InputError
from gsoa.base.printing.printed_tables import Table
from gsoa.base.system.download import Remote, download, look_up
from gsoa.base.system.files import refuse_if_no_room, size_text
from gsoa.base.system.progress import progress_bar
from gsoa.case.schema import Case
from gsoa.model.assembly import Model
from gsoa.model.fetching.lacking import LackingFile, lacking_files
from gsoa.model.preflight.checks import refuse_problems

LOOK_UPS_AT_ONCE = 8


def fetch_inputs(case: Case, dry_run: bool) -> None:
    """Download the files that a case lacks.

    What the first files hold can call for more, so it looks again after each round.
    """
    asked: set[Path] = set()
    while True:
        with Model(case) as model:
            lacking = lacking_files(model.inputs)
            if not (wanted := [file for file in lacking if file.url and file.path not in asked]):
                refuse_problems(model)
                print("Every file that the case needs is there.")
                return
        asked |= {file.path for file in wanted}
        if not (remotes := _look_up_all(wanted)):
            continue
        total = sum(remote.size or 0 for remote in remotes.values())
        in_all = f"{len(remotes)} files, {size_text(total)}"
        if dry_run:
            sizes = ["?" if r.size is None else size_text(r.size) for r in remotes.values()]
            print(
                Table("", ["file", "size"], list(zip(map(str, remotes), sizes)), in_all).as_text()
            )
            return
        print(f"Downloading {in_all}.", flush=True)
        _download_all(remotes, total)


def _look_up_all(wanted: list[LackingFile]) -> dict[Path, Remote]:
    """The files that the server has. It must have all that are needed."""
    with ThreadPoolExecutor(LOOK_UPS_AT_ONCE) as pool:
        found = list(zip(wanted, pool.map(look_up, [file.url or "" for file in wanted])))
    if absent := [file.url for file, remote in found if file.is_needed and not remote]:
        raise InputError(
            f"The server lacks or denies {len(absent)} of the files, such as {absent[0]}. Choose "
            "dates that the archive covers, or give that catalog another `year` or `url`."
        )
    return {file.path: remote for file, remote in found if remote}


def _download_all(remotes: dict[Path, Remote], total: int) -> None:
    refuse_if_no_room(next(iter(remotes)), total, "The download", "set another root")
    done = 0
    with progress_bar(shown=True) as advance:
        for path, remote in remotes.items():

            def report(count: int, before: int = done, name: str = path.name) -> None:
                advance(min((before + count) / max(total, 1), 1), name)

            download(remote, path, report)
            done += remote.size or 0
