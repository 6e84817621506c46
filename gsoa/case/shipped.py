"""The cases and studies that come with the package."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
# A wheel holds `runs` inside the package, and a checkout beside it.
FOLDER = PACKAGE / "runs" if (PACKAGE / "runs").is_dir() else PACKAGE.parent / "runs"


def shipped() -> dict[str, Path]:
    paths = [*sorted(FOLDER.glob("*.*")), *sorted(FOLDER.glob("*/*.toml"))]
    return {path.stem: path for path in paths if path.suffix in (".toml", ".sbatch")}


def file_or_shipped(name: str | Path) -> Path:
    """Find the file that a user means by a path or a name.

    A user's own file goes before a shipped one of the same name.
    """
    return Path(name) if Path(name).is_file() else shipped().get(str(name), Path(name))


def headline(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    return next(line[2:] for line in lines if line.startswith("# "))


def standalone_copies(path: Path) -> dict[str, str]:
    """The text of a shipped file and of those that it names, as they would lie in one folder."""
    text, copies = path.read_text(encoding="utf-8"), dict[str, str]()
    for reference in re.findall(r'^(?:base|table|precursors) = "([^"]+)"', text, re.MULTILINE):
        copies |= standalone_copies(path.parent / reference)
        text = text.replace(f'"{reference}"', f'"{Path(reference).name}"')
    return {path.name: text} | copies
