"""Write docs/commands.md from the commands themselves: python docs/tools/commands.py"""

from enum import Enum
from pathlib import Path
from typing import Any

import typer

from gsoa.cli import app

PAGE = Path(__file__).resolve().parent.parent / "commands.md"
OPENING = """\
# Commands

<!-- Written by docs/tools/commands.py from the commands. Edit those, not this page. -->

This page lists every command with its arguments and flags. Each also prints its own list:

```bash
gsoa budget --help
```

Results go to standard output, and progress and warnings to standard error. The exit status is 0
on success, 2 if the input is refused, and 1 after a failure or a stop by a signal.
"""
# The page that explains each command.
GUIDES = {
    "run": "cases.md",
    "init": "cases.md",
    "check": "inputs.md#checking-a-case",
    "parameters": "cases.md#finding-what-can-be-set",
    "fetch": "research-run.md",
    "study": "studies.md",
    "box": "box.md",
    "budget": "budgets.md",
    "compare": "budgets.md#comparing-runs",
    "report": "analysis.md#reports",
    "evaluate": "evaluation.md",
    "export": "output.md#in-geos-chems-names",
    "attribute": "uncertainty.md#what-drives-a-result",
    "constrain": "uncertainty.md#what-observations-rule-out",
    "fit": "box.md#from-chamber-to-globe",
    "griffin": "papers/griffin1999.md",
}


def _is_argument(parameter: Any) -> bool:
    return not parameter.opts[0].startswith("-")


def _row(parameter: Any) -> str:
    meaning = parameter.help.replace("*", r"\*").replace("[", r"\[")
    if _is_argument(parameter):
        return f"| `{parameter.metavar}` | {meaning} |"
    forms = [*parameter.opts, *parameter.secondary_opts]
    if isinstance(parameter.default, Enum):
        meaning += f" One of {', '.join(f'`{choice}`' for choice in type(parameter.default))}."
    elif parameter.metavar:
        forms = [f"{forms[0]} {value}" for value in parameter.metavar.split("|")]
    required = " Required." if parameter.required else ""
    return f"| {', '.join(f'`{form}`' for form in forms)} | {meaning}{required} |"


def _section(name: str, command: Any) -> str:
    arguments = [parameter.metavar for parameter in command.params if _is_argument(parameter)]
    usage = " ".join(["gsoa", name, *arguments])
    rows = "\n".join(map(_row, command.params))
    opening = f"## {name}\n\n`{usage}`: {command.help} [More]({GUIDES[name]})."
    return f"{opening}\n\n| Argument or flag | Meaning |\n|---|---|\n{rows}\n"


def page() -> str:
    commands = typer.main.get_command(app).commands
    rows = "".join(f"| [`{name}`](#{name}) | {each.help} |\n" for name, each in commands.items())
    overview = f"| Command | What it does |\n|---|---|\n{rows}"
    return "\n".join([OPENING, overview, *(_section(*each) for each in commands.items())])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
