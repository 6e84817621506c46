"""What a case changed, in a chemist's words where a key has such."""

import re
from typing import Any

from gsoa.analysis.likeness import change_text
from gsoa.base.notices import joined
from gsoa.base.periods import MONTH_NAMES
from gsoa.base.printing.names import chemists_name
from gsoa.storage.changes import UNSET, Change, Changes
from gsoa.storage.identity import Identity

# What each key multiplies.
FACTORS = {
    r"emissions\.(\w+)\.([^.]+)\.scale": r"\2 emissions of \1",
    r"inputs\.fields\.(\w+)\.scale": r"\1",
    r"removal\.(wet|dry)_scale": r"\1 removal",
}


def in_words(change: Change, changes: Changes) -> str:
    if scaling := re.match(r"scalings\.[^.]+\.", change.key):
        before, after = (_scaling(each, scaling[0]) for each in (changes.earlier, changes.later))
        if before != after:
            return _against(after or "emissions not scaled", before)
    for pattern, template in FACTORS.items():
        if match := re.fullmatch(pattern, change.key):
            before, after = ("" if v in (UNSET, 1) else f"× {v:g}" for v in change[1:3])
            return _against(
                f"{chemists_name(match.expand(template))} {after or 'not scaled'}", before
            )
    if process := re.fullmatch(r"processes\.(\w+)", change.key):
        return f"{'with' if change.after else 'no'} {chemists_name(process[1])}"
    return change_text(change)


def _against(text: str, in_the_reference: str) -> str:
    return f"{text} (the reference has {in_the_reference})" if in_the_reference else text


def _scaling(identity: Identity, prefix: str) -> str:
    """Describe a whole scaling, as "fire emissions × 0 in India". Empty if the run lacks it."""
    keys: dict[str, Any] = {
        key.removeprefix(prefix): value
        for key, value in identity.settings.items()
        if key.startswith(prefix)
    }
    if not keys:
        return ""
    sources, compounds = (" and ".join(keys.get(key, ())) for key in ("sources", "compounds"))
    subject = chemists_name(joined([sources, "emissions", compounds and f"of {compounds}"], " "))
    shapes = {key.partition(".")[0] for key in keys} & {"box", "mask"}
    place = keys.get("region") or joined((f"a {shape}" for shape in shapes), "")
    months = ", ".join(MONTH_NAMES[number - 1] for number in keys.get("months", ()))
    when = joined([months, str(keys.get("period", ""))], " of ")
    cycles = " and ".join(key for key in ("hours", "weekdays") if key in keys)
    parts = [
        subject,
        f"× {keys.get('factor', 1):g}",
        place and f"{'outside' if keys.get('outside') else 'in'} {place}",
        when and f"in {when}",
        cycles and f"with given {cycles}",
    ]
    return joined(parts, " ")
