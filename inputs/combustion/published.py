"""The tables of published.toml, and seasons in the form that the recipe uses."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

PUBLISHED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
EPA = PUBLISHED["epa"]
TG_PER_GG = 1e-3


def shares(weights: np.ndarray | Sequence[float]) -> np.ndarray:
    """Adding up to 1, as rounded percentages seldom do."""
    return np.asarray(weights, float) / np.sum(weights)


def spread_over_months(by_month: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """A map's amounts on (month, lat, lon), given each month's share."""
    return by_month[:, None, None] * amounts


def ceds(table: str, column: str) -> dict[str, float]:
    """Tg a year for each of the "regions" or "countries"; empty if the table lacks the column."""
    columns, rows = PUBLISHED["ceds"][table]["columns"], PUBLISHED["ceds"][table]["rows"]
    if column not in columns:
        return {}
    to_tg = TG_PER_GG if table == "countries" else 1
    return {name: to_tg * row[columns.index(column)] for name, row in rows.items()}
