"""Build the manual as a site, which opens from disk and needs no network.

The pages are copied, with the reference, the notebooks and the files that they link to. Zensical
builds that copy, and its equations are then turned into MathML.
"""

import argparse
import html
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import api
from latex2mathml.converter import convert
from repository import DOCS, IMAGES, ROOT, as_markdown, linked, relinked, site_path

EQUATION = re.compile(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>')
FUNCTION_NAME = r'<mo lspace="0.17em" rspace="0.1em">\1</mo>'  # with the space that TeX gives it
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n"


def copy_pages(folder: Path) -> None:
    """Copy each page and notebook, and whatever they link to."""
    pending = [*DOCS.rglob("*.md"), *DOCS.rglob("*.ipynb"), DOCS / "tools/site.css"]
    while pending:
        path = pending.pop()
        if (place := site_path(path)) is None or (target := folder / place).exists():
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix in (*IMAGES, ".css"):
            shutil.copyfile(path, target)
            continue
        markdown, its_folder = as_markdown(path)
        pending += linked(markdown, its_folder)
        text = relinked(markdown, its_folder, place)
        text = re.sub(r"(?s)<!-- reference -->.*<!-- end -->", lambda _: api.reference(), text)
        target.write_text(text if path.is_relative_to(DOCS) else UNSEARCHED + text, "utf-8")


def typeset(page: Path) -> None:
    """Browsers typeset MathML themselves, so the site needs no script for its equations."""

    def as_mathml(match: re.Match[str]) -> str:
        latex = html.unescape(match[2])
        mathml = convert(latex, display="block" if match[1] == "div" else "inline")
        if unknown := re.findall(r">(\\[A-Za-z]+)<", mathml):
            sys.exit(f"{page.name}: cannot typeset {unknown[0]} in {latex}")
        mathml = re.sub(r"<mi>(exp|ln|log|sin|cos|max|min)</mi>", FUNCTION_NAME, mathml)
        return f'<{match[1]} class="equation">{mathml}</{match[1]}>'

    page.write_text(EQUATION.sub(as_mathml, page.read_text("utf-8")), "utf-8")


def build(out: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        copy_pages(scratch / "docs")
        for file in ("zensical.toml", "parameter_types.py"):
            shutil.copyfile(DOCS / "tools" / file, scratch / file)
        command = [sys.executable, "-m", "zensical", "build", "--strict"]
        if subprocess.run(command, cwd=scratch, check=False).returncode:
            sys.exit("The manual was not built. Mend what Zensical names above.")
        for page in (scratch / "site").rglob("*.html"):
            typeset(page)
        shutil.copytree(scratch / "site", out, dirs_exist_ok=True)
    print(f"Open {out / 'index.html'}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "site", help="site/ unless given")
    build(parser.parse_args().out)
