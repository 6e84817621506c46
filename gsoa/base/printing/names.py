"""Names and units as a chemist would write them, for figures, pages and papers."""

import re
from typing import Self

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# No word can be told from a formula by its form, so these are listed.
WORDS = {
    "O3": "O₃",
    "NO2": "NO₂",
    "NO3": "NO₃",
    "HO2": "HO₂",
    "RO2": "RO₂",
    "Rn222": "²²²Rn",
    "Pb210": "²¹⁰Pb",
    "ISOP": "isoprene",
    "BENZ": "benzene",
    "TOLU": "toluene",
    "XYLE": "xylenes",
    "NAP": "naphthalene",
    "LIMO": "limonene",
    "MTPA": "bicyclic monoterpenes",
    "MTPO": "other monoterpenes",
    "SESQ": "sesquiterpenes",
    "APIN": "α-pinene",
    "BPIN": "β-pinene",
    "SABI": "sabinene",
    "CARE": "3-carene",
    "MYRC": "myrcene",
    "OCIM": "ocimene",
    "OMON": "minor monoterpenes",
    "FARN": "farnesene",
    "BCAR": "β-caryophyllene",
    "OSQT": "other sesquiterpenes",
    "SULFATE": "sulfate",
    "svoc": "SVOC",
    "ivoc": "IVOC",
    "voc": "VOC",
}
PHRASES = {
    "OA_AOD550": "OA optical depth at 550 nm",
    "OA_PM25": "OA in PM₂.₅",
    "O_to_C": "O:C",
    "beta": "share of RO₂ + NO",
    "ps": "surface pressure",
    "T": "temperature",
    "RH": "relative humidity",
    "PBLH": "mixing height",
    "SOA_isoprene": "isoprene SOA",
    "SOA_terpenes": "terpene SOA",
    "SOA_aromatics": "aromatic SOA",
    "SOA_traditional": "traditional SOA",
    "SOA_background": "background OOA",
    "inventory_emission": "emission",
    "burden_troposphere": "tropospheric burden",
    "lifetime_troposphere": "tropospheric lifetime",
}
PART_OF_A_GROUP = re.compile(r"([PS]?OA)_(?:from_)?(\w+)")
PATHWAYS = ("NO", "HO2", "OH", "O3", "NO3", "uptake")
UNIT_SPELLINGS = {
    "1": "",
    "ug/m3": "ug m-3",
    "ug/sm3": "ug sm-3",
    "molec/cm3": "molecules cm-3",
    "cm-3": "molecules cm-3",
}


class Worded(str):
    """A key or a short heading, which a page or a paper puts into words.

    A terminal and a spreadsheet show the text itself, since that is what users type.
    """

    in_words: str

    def __new__(cls, text: str, in_words: str | None = None) -> Self:
        worded = super().__new__(cls, text)
        worded.in_words = capitalised(chemists_name(text)) if in_words is None else in_words
        return worded


def chemists_name(text: str) -> str:
    """Put each of gsoa's keys in a text into words, as "SOA_svoc" into "SOA from SVOC"."""
    return re.sub(r"\w+(?:\.[A-Za-z]\w*)?", lambda match: _key_in_words(match[0]), text)


def _key_in_words(key: str) -> str:
    if key in PHRASES:
        return PHRASES[key]
    compound, _, source = key.replace("__", ".").partition(".")  # a tag, or an inventory
    if source:
        return f"{_key_in_words(compound)} ({source.replace('_', ' ')})"
    if not (part := PART_OF_A_GROUP.fullmatch(key)):
        return " ".join(WORDS.get(word, word) for word in key.split("_"))
    if numbered := re.fullmatch(r"(bin|generation)(\d+)", part[2]):
        return f"{part[1]} of {numbered[1]} {numbered[2]}"
    parent, _, pathway = part[2].rpartition("_")
    if parent and pathway in PATHWAYS:
        return f"{part[1]} from {_key_in_words(parent)} by {_key_in_words(pathway)}"
    return f"{part[1]} from {_key_in_words(part[2])}"


def capitalised(text: str) -> str:
    """Begin with a capital, unless the first word is a symbol such as pH, a key or a file."""
    return text[0].upper() + text[1:] if re.match(r"[a-z-]{3,}(\s|$)|[a-z]+ ", text) else text


def chemists_units(units: str, of: str = "") -> str:
    """Write units with exponents, as Tg yr⁻¹. The mass `of` OC is that of its carbon."""
    text = re.sub(r"\bug", "µg", UNIT_SPELLINGS.get(units, units))
    text = re.sub(r"/([a-zA-Zµ]+)(\d?)\b", lambda per: f" {per[1]}-{per[2] or 1}", text)
    text = re.sub(r"(?<=g)C\b", " C", text)
    if re.fullmatch(r"(Δ )?OC|.* of (OC|BC|ORVOC)\.\w+", of) and " C" not in text:
        text = re.sub(r"^(\w?g)\b", r"\1 C", text)
    return re.sub(r"(?<=[a-zA-Z])-?\d\b(?<![A-Z]\d)", lambda m: m[0].translate(SUPERSCRIPTS), text)
