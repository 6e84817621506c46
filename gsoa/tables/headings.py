"""What the heading of a column of places or times says, read term by term from closed lists.

A heading is a name and a remark, as in `longitude (degrees west)`. Each kind of column has its own
list of terms, since `s` is south beside a latitude and seconds beside a time. Whatever no term
accounts for is left over, and the caller refuses it: a word that was skipped might have changed
the meaning of every cell.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from gsoa.tables.notation import MISSING_WORDS, unit_in_its_own_case

NAME_AND_REMARK = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]]|,\s*(.+)|\s/\s*(.+))\s*", re.DOTALL)
PUNCTUATION = " \t\n_,;:=()[]/.-"
BETWEEN_LETTERS = re.compile(r"(?<![^\W_])([a-z])[\W_]+([a-z])(?![^\W_])")

# A term ends where its word does. An underscore parts words, so \b will not serve.
END = r"(?![a-z0-9])"
NO_UNIT = r"none|unitless|n/?a"
COMPASS = r"north|south|east|west|[nsew]"
COORDINATE_TERMS = {
    "range": r"0 ?(?:-|to|\.\.) ?360|(?:\+/?-|±) ?(?:180|90)|-(?:180|90) ?(?:-|to|\.\.+|,|/) ?\+?"
    r"(?:180|90)",
    "datum": r"wgs[ -]?(?:19)?84|nad[ -]?(?:83|27)|etrs[ -]?89|gda[ -]?(?:94|2020)|gps"
    r"|epsg:? ?(?:4326|4269|4258|4283)",
    # Only a capital makes degS a direction. NASA's degs and DEGS are plurals.
    "joined": rf"(?-i:[Dd]eg(?:ree)?S)|(?:degrees|(?:degree|deg)(?!s{END})|°|(?-i:o))(?:{COMPASS})",
    "unit": r"(?:dec(?:imal)?|arc)?(?:degrees?|degs?)|degrés|(?:dezimal)?grad|grados|gradi|graus"
    r"|dd(?:d?\.d+)?|°|(?-i:o)",
    "negative": rf"(?<![a-z0-9°])-(?:{COMPASS})|neg(?:ative)?[ =_]*(?:is |for )?(?:{COMPASS})"
    rf"|(?:{COMPASS})(?:[ =_]*(?:is )?neg(?:ative)?|[ =]*-(?![ a-z0-9]))",
    "positive": rf"\+ ?(?:{COMPASS})|pos(?:itive)?[ =_]*(?:is |for )?(?:{COMPASS})"
    rf"|(?:{COMPASS})(?:[ =_]*(?:is )?pos(?:itive)?|[ =]*\+(?![a-z0-9]))",
    "direction": COMPASS,
    "filler": rf"decimal(?:es|i)?|décimaux|dec|arc|[xy](?! ?\d)|in|of greenwich|1|{NO_UNIT}",
}
SEA_LEVEL = re.compile(
    r"(?i)[ ,_(]*(a\.? ?m?\.?s\.? ?l\.?|m\.?s\.?l\.?|above[ _](mean[ _])?sea[ _-]level)\)?$"
)

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "day": 86400}
TIME_UNITS = {
    "s": r"seconds?|secs?|s",
    "min": r"minutes?|mins?",
    "h": r"hours?|hrs?|h",
    "day": r"fraction(?:al| of(?: a| the)?)?[ _]day|day[ _]fraction|days?|d",
}
YEAR, MONTH, DAY = r"(?:yyyy|yy|y)", r"(?:month|mon|m{1,4})", r"(?:dd|d)"
DATE_FORMATS = (
    (YEAR, MONTH, DAY), (DAY, MONTH, YEAR), (MONTH, DAY, YEAR), (YEAR, DAY, MONTH),
    (YEAR, MONTH), (MONTH, YEAR),
)  # fmt: skip
FOREIGN_DATE_FORMAT = re.compile(r"(?i)(?:jj|tt|gg|dd)([-/.])mm\1(?:aaaa|jjjj)")
CLOCK_FORMAT = r"hh?[:.]?mm(?:[:.]?ss(?:\.[sf]+)?)?|mm:ss|hh"
OFFSET = r"[-+] ?\d\d?(?:[:.]?\d\d?)?(?: ?h(?:ours?|rs?)?)?"
ZONE_NAME = (
    r"(?:africa|america|antarctica|arctic|asia|atlantic|australia|europe|indian|pacific|us|canada"
    r"|etc|brazil|chile|mexico)(?:/[a-z][\w+-]*)+"
)
TIME_TERMS = {
    "ending": r"hour[ _-]?end(?:ing)?|end[ _]of[ _](?:the[ _])?hour|(?-i:HE)",
    "beginning": r"hour[ _-]?(?:beginning|starting|commencing)"
    r"|(?:start|beginning)[ _]of[ _](?:the[ _])?hour|(?-i:HB)",
    "instant": r"instant(?:s|aneous)?|mid[ -]?point|middle",
    "date_format": "(?:{})(?:t?(?:{}))?".format(
        "|".join("[-/. ]?".join(fields) for fields in DATE_FORMATS), CLOCK_FORMAT
    ),
    "clock_format": CLOCK_FORMAT,
    "zone": rf"(?:utc|gmt|ut)(?: ?{OFFSET})?|z|zulu|(?<![\w)]){OFFSET}|{ZONE_NAME}"
    r"|(?:local[ _])?(?:mean[ _])?solar",
    # These name a zone without telling its offset.
    "vague_zone": r"local(?:[ _](?:standard|daylight|clock))?|lst|lt|[a-z]{1,2}[sde]s?t|mes?z"
    r"|(?-i:[A-Z]{2,3}T)|(?:[a-z]+[ _]){0,2}(?:standard|daylight|summer|winter)[ _]time"
    r"|beijing|china|india|japan|korea|moscow|eastern|central|mountain|pacific"
    r"|ortszeit|heure locale|hora local|ora locale",
    "filler": r"iso(?:[ -]?8601)?|(?:24|12)[ -]?h(?:ours?|r)?|am/pm|[01]-(?:12|2[34]|31)|1"
    r"|(?:since|from|after|past)[ _](?:the[ _])?(?:start|midnight|lights[ _]on)|of[ _](?:the )?day"
    r"|(?:\+/?-|[+±])(?:hh:?mm|zz:?zz)|tzd"  # the cells hold an offset
    rf"|elapsed|decimal|date|time|months?|years?|yyyy|m{{2,4}}|dd|number|name|excel|serial|in|{NO_UNIT}",
    **TIME_UNITS,
}


class Heading(NamedTuple):
    """The meaning of a heading's remark. What it does not state is empty."""

    unit: str = ""  # of a time, a key of SECONDS_IN
    direction: int = 1  # -1 where the positive numbers are south or west
    zone: str = ""
    date_format: str = ""  # such as dd/mm/yyyy
    clock_format: str = ""  # such as hhmm
    stamp: str = ""  # whether a time is an "instant", or an hour's "beginning" or "ending"
    leftover: str = ""


def folded(name: str) -> str:
    """Strip a name of its case and punctuation. Single letters stay apart: O_C is not OC."""
    text = BETWEEN_LETTERS.sub(r"\1:\2", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"[^\w:]|_", "", text).strip(":")


def split_heading(heading: str) -> tuple[str, str]:
    """Split a heading into its name and the remark that follows in brackets or after a comma."""
    heading = heading.lstrip("# ")
    if not (
        match := NAME_AND_REMARK.fullmatch(unicodedata.normalize("NFKC", heading.replace("˚", "°")))
    ):
        return heading, ""
    return match[1], tidy_remark(match[2] or match[3] or match[4] or "")


def tidy_remark(text: str) -> str:
    """Return a remark with its units in their own case. A dash or the like is no remark."""
    text = text.strip()
    return "" if text.lower() in (*MISSING_WORDS, "–") else unit_in_its_own_case(text)


def _terms(text: str, known: Mapping[str, str]) -> tuple[dict[str, list[str]], str]:
    """Take known terms off the front of a text. Returns them by kind, and the rest of the text.

    Of several terms that fit, the longest is taken, and then the first in the list.
    """
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text))  # which also turns º into o
    patterns = {kind: re.compile(f"(?i)(?:{words}){END}") for kind, words in known.items()}
    found: dict[str, list[str]] = defaultdict(list)
    position = 0
    while position < len(text):
        fitting = {
            kind: match[0]
            for kind, pattern in patterns.items()
            if (match := pattern.match(text, position))
        }
        if fitting:
            kind = max(fitting, key=lambda kind: len(fitting[kind]))
            found[kind].append(fitting[kind])
            position += len(fitting[kind])
        elif text[position] in PUNCTUATION:
            position += 1
        else:
            break
    return found, text[position:].strip(PUNCTUATION)


def coordinate_heading(remark: str, directions: str) -> Heading:
    """Read the remark of a latitude or longitude. `directions` are "ns" or "ew", positive first."""
    plain = re.sub(r"\+ve\b", "positive", re.sub(r"(?<![a-z])-ve\b", "negative", remark))
    terms, leftover = _terms(plain, COORDINATE_TERMS)
    if leftover:
        return Heading(leftover=leftover)

    def letters(*kinds: str) -> list[str]:
        words = r"(?i)^(?:degrees(?=.)|degree|deg|[°o])|(?:pos|neg)(?:itive|ative)?|is|for|[\W_]"
        return [re.sub(words, "", term)[0].lower() for kind in kinds for term in terms[kind]]

    unsigned = letters("joined", "direction")
    positive, negative = letters("positive"), letters("negative")
    if not {*unsigned, *positive, *negative} <= set(directions):
        return Heading(leftover=remark)
    signs = dict(zip(directions, (1, -1)))
    stated = {signs[letter] for letter in positive} | {-signs[letter] for letter in negative}
    if unsigned == list(directions):  # N/S and E/W only name the axis
        unsigned = [] if stated else unsigned[:1]
    stated |= {signs[letter] for letter in unsigned}
    if len(stated) > 1:
        return Heading(leftover=remark)
    return Heading(direction=stated.pop() if stated else 1)


def time_heading(remark: str) -> Heading:
    """Read the remark of a date or a time. Two terms that contradict each other are left over."""
    plain = re.sub(r"%[A-Za-z]", _plain_format, remark)
    plain = FOREIGN_DATE_FORMAT.sub(r"dd\1mm\1yyyy", plain)
    plain = re.sub(r"(?i)(:mm|:ss)z\b", r"\1 Z", plain)
    terms, leftover = _terms(plain, TIME_TERMS)
    date_formats, clock_formats = [], [text.lower() for text in terms["clock_format"]]
    for text in terms["date_format"]:
        date_format, *rest = re.split(r"t?(?=hh|h[:.m])", text.lower(), maxsplit=1)
        date_formats.append(date_format)
        clock_formats += rest
    stated = {
        "unit": [unit for unit in TIME_UNITS if terms[unit]],
        "zone": terms["zone"] or terms["vague_zone"][:1],
        "date_format": date_formats,
        "clock_format": clock_formats,
        "stamp": [stamp for stamp in ("instant", "beginning", "ending") if terms[stamp]],
    }
    distinct = {
        key: {text.lower().replace("gmt", "utc"): text for text in texts}
        for key, texts in stated.items()
    }
    if leftover or any(len(texts) > 1 for texts in distinct.values()):
        return Heading(leftover=leftover or remark)
    unit, zone, date_format, clock_format, stamp = (
        texts[0] if texts else "" for texts in stated.values()
    )
    return Heading(unit, 1, zone, date_format, clock_format, stamp)


def _plain_format(code: re.Match[str]) -> str:
    """Translate a code of strftime, such as %Y, into the letters that people write."""
    letters = {"Y": "yyyy", "y": "yy", "m": "mm", "b": "mmm", "d": "dd", "H": "hh", "M": "mm"}
    return (letters | {"S": "ss", "z": " tzd", "Z": " tzd"}).get(code[0][1], code[0])
