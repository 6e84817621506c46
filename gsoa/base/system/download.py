"""Downloads that resume, and that take their name only when they are whole."""

import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from gsoa.base.errors import InputError
from gsoa.base.system.files import make_folder
from gsoa.base.system.locks import exclusive
from gsoa.base.version import __version__

ATTEMPTS = 5  # in a row that bring no byte
FIRST_WAIT_S = 0.5
TIMEOUT_S = 60
BLOCK_BYTES = 2**20
NOT_THERE = (403, 404, 410)  # S3 answers 403 for a missing key
T = TypeVar("T")


class Remote(NamedTuple):
    url: str
    size: int | None
    version: str  # its ETag or date, so that pieces of two versions are never joined


def _open(url: str, method: str, **headers: str) -> Any:
    if not url.startswith(("http://", "https://")):
        raise InputError(
            f"The address {url!r} starts with neither http:// nor https://. Correct it."
        )
    headers["User-Agent"] = f"gsoa/{__version__}"
    request = urllib.request.Request(url, headers=headers, method=method)
    return urllib.request.urlopen(request, timeout=TIMEOUT_S)


def _retrying(url: str, action: Callable[[], T], advanced: Callable[[], int] = lambda: 0) -> T:
    failures, reached = 0, advanced()
    while True:
        try:
            return action()
        except (
            urllib.error.URLError,
            http.client.HTTPException,
            ConnectionError,
            TimeoutError,
        ) as error:
            failures, reached = (
                1 if advanced() > reached else failures + 1,
                max(advanced(), reached),
            )
            code = getattr(error, "code", 500)
            if failures >= ATTEMPTS or (code < 500 and code not in (408, 429)):
                raise OSError(
                    f"{url} could not be fetched ({error}). Try again; it will resume."
                ) from None
            time.sleep(FIRST_WAIT_S * 2 ** (failures - 1))


def look_up(url: str) -> Remote | None:
    """Ask the server about a file. The answer is None if it has no such file."""

    def ask() -> Remote | None:
        try:
            with _open(url, "HEAD") as answer:
                size, headers = answer.headers.get("Content-Length", ""), answer.headers
                version = headers.get("ETag") or headers.get("Last-Modified") or ""
                return Remote(url, int(size) if size.isdigit() else None, version)
        except urllib.error.HTTPError as error:
            if error.code in (405, 501):
                return Remote(url, None, "")
            if error.code in NOT_THERE:
                return None
            raise

    return _retrying(url, ask)


def download(remote: Remote, path: Path, report: Callable[[int], None]) -> None:
    """Fetch a file to `path`, and keep telling `report` how many of its bytes are there."""
    make_folder(path.parent)
    partial, note = (path.with_name(f"{path.name}{end}.part") for end in ("", ".version"))

    def have() -> int:
        return partial.stat().st_size if partial.exists() else 0

    with exclusive(note, wait=True):
        if not path.exists():  # another job may have fetched it meanwhile
            if note.read_text() not in ("", remote.version) or have() > (remote.size or 0):
                partial.unlink(missing_ok=True)
            note.write_text(remote.version)
            if remote.size is None or have() < remote.size or not partial.exists():
                _retrying(remote.url, lambda: _append(remote, partial, have(), report), have)
            with partial.open("rb") as file:
                is_page = (
                    file.read(200).lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml"))
                )
            if is_page:
                partial.unlink()
                raise OSError(
                    f"{remote.url} gave a web page, not data. Check the address and any proxy."
                )
            partial.replace(path)
        note.unlink(missing_ok=True)


def _append(remote: Remote, partial: Path, start: int, report: Callable[[int], None]) -> None:
    resume = {"Range": f"bytes={start}-"} | ({"If-Range": remote.version} if remote.version else {})
    with _open(remote.url, "GET", **(resume if start else {})) as answer:
        given = re.match(r"bytes (\d+)-", answer.headers.get("Content-Range", ""))
        start = min(int(given[1]), start) if answer.status == 206 and given else 0
        length = answer.headers.get("Content-Length", "")
        expected = remote.size if answer.status == 206 or not length.isdigit() else int(length)
        with partial.open("ab") as file:
            file.truncate(start)
            while block := answer.read1(BLOCK_BYTES):
                start += file.write(block)
                report(start)
    if expected not in (None, start):
        raise ConnectionError(f"it broke off after {start} of {expected} bytes")
