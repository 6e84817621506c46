"""Tables that scripts write into the pages, between <!-- name --> and <!-- end -->."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parent


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def fill(page: str, name: str, text: str) -> None:
    path, pattern = DOCS / page, rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    filled, count = re.subn(pattern, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"))
    if count != 1:
        raise LookupError(f"{page} has no place for {name}")
    path.write_text(filled, "utf-8")
