"""Pages for the notebooks, and for the files outside docs/ that the manual links to.

On GitHub such a link opens the file. The site has no repository behind it, so it gets a copy.
"""

import base64
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
ROOT = DOCS.parent
IMAGES = (".png", ".svg", ".jpg")
LANGUAGES = {".py": "python", ".toml": "toml", ".yml": "yaml", ".cff": "yaml", ".sbatch": "bash"}
# Code is matched first, so that what looks like a link inside it is left alone.
CODE_OR_LINK = re.compile(r"(?ms)^(`{3,}).*?^\1|`[^`\n]*`|\]\((?P<path>[^):#\s]+)(?=[)#])")
LARGEST_COPY = 200_000  # bytes


def site_path(path: Path) -> str | None:
    """Where the site has a file or folder of the repository; None if it cannot have it."""
    if not path.exists() or not path.is_relative_to(ROOT):
        return None
    if path.suffix == ".ipynb" and path.is_relative_to(DOCS):
        return path.relative_to(DOCS).with_suffix(".md").as_posix()
    if path.is_file() and path.is_relative_to(DOCS) and path.suffix != ".py":
        return path.relative_to(DOCS).as_posix()
    # Zensical leaves out names that start with a dot.
    place = f"repository/{path.relative_to(ROOT).as_posix()}".replace("/.", "/")
    return place if path.suffix in (".md", *IMAGES) else f"{place}.md"


def linked(markdown: str, folder: Path) -> Iterator[Path]:
    for match in CODE_OR_LINK.finditer(markdown):
        if match["path"]:
            yield (folder / match["path"]).resolve()


def relinked(markdown: str, folder: Path, page: str) -> str:
    """Markdown from `folder`, as the site's `page`. Zensical reports a broken link."""

    def link(match: re.Match[str]) -> str:
        target = match["path"] and site_path((folder / match["path"]).resolve())
        if not target:
            return match[0]
        return f"]({Path(os.path.relpath(target, Path(page).parent)).as_posix()}"

    return CODE_OR_LINK.sub(link, markdown)


def as_markdown(path: Path) -> tuple[str, Path]:
    """The page for a file or folder, and the folder that its links start from."""
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        entries = sorted(entry.name for entry in path.iterdir() if entry.name[0] not in "._")
        return title + "".join(f"- [`{name}`]({name})\n" for name in entries), path
    content = path.read_bytes()
    if path.suffix == ".ipynb":
        return "\n\n".join(_cells(json.loads(content))), path.parent
    if path.suffix == ".md":
        return content.decode(), path.parent
    if b"\0" in content or len(content) > LARGEST_COPY:
        return f"{title}This file is not shown here. It is in the repository.\n", path.parent
    return title + _fenced(content.decode(), LANGUAGES.get(path.suffix, "text")), path.parent


def _fenced(text: str, language: str) -> str:
    return f"`````{language}\n{text.rstrip()}\n`````"


def _cells(notebook: dict) -> Iterator[str]:
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        yield source if cell["cell_type"] == "markdown" else _fenced(source, "python")
        for output in cell.get("outputs", []):
            data = {kind: "".join(value) for kind, value in output.get("data", {}).items()}
            if "image/png" in data:
                image = base64.b64encode(base64.b64decode(data["image/png"])).decode()
                yield f'<img alt="The cell\'s figure" src="data:image/png;base64,{image}">'
            elif text := data.get("text/plain") or "".join(output.get("text", [])):
                yield _fenced(text, "text")
