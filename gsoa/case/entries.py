"""How a catalog, or a case, describes an input."""

from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gsoa.base.periods import Period
from gsoa.base.settings import Integer, Names, Number, OneOrMany, Settings
from gsoa.grid.boxes import checked_bounds

SOME = Field(min_length=1)
Year = Annotated[Integer, Field(ge=1, le=9999)]
Hours = Annotated[Number, Field(gt=0)]


def _full_set(count: int, order: str, factors: list[float]) -> list[float]:
    if len(factors) != count:
        raise ValueError(f"{count} factors are needed, {order}, not {len(factors)}")
    if min(factors) < 0:
        raise ValueError(f"a factor cannot be negative, as {min(factors):g} is; correct it")
    if not any(factors):
        raise ValueError("the factors keep the total, so they cannot all be 0; correct them")
    return factors


ByHour = Annotated[
    list[Number], OneOrMany, AfterValidator(partial(_full_set, 24, "from local midnight on"))
]
ByWeekday = Annotated[
    list[Number], OneOrMany, AfterValidator(partial(_full_set, 7, "from Monday on"))
]


class Entry(Settings):
    """An entry of a catalog, which says where a variable is and what its file leaves unsaid."""

    path: Names | None = None
    fallback_paths: Names | None = None
    variable: str | list[str] | dict[str, Number] | None = None
    units: str | None = None
    time: Literal["climatology", "instant", "mean", "constant"] | None = None
    stamp: Literal["start", "middle", "end"] | None = None
    year: Year | None = None
    years: list[Year] | None = None
    interpolate_years: bool | None = None
    level_units: str | None = None
    levels: Literal["geos30", "geos47", "geos72", "ecmwf137"] | None = None
    missing: Number | None = None
    scale: Number = 1.0
    note: str | None = None

    @model_validator(mode="after")
    def _agrees_on_time(self) -> Self:
        if self.years is not None and (len(self.years) != 2 or self.years[0] > self.years[1]):
            raise ValueError("`years` are the first and the last, as in [1980, 2019]")
        if self.stamp and self.time == "instant":
            raise ValueError('`stamp` is for means; remove it, or time = "instant"')
        return self


class FieldEntry(Entry):
    accumulation_hours: Hours | None = None
    optional: bool = False
    prefer_derived: bool = False
    daily_cycle: bool | None = None


class Cycles(Settings):
    """Factors that spread an emission over the hours of a day and the days of a week."""

    hours: ByHour | None = None
    weekdays: ByWeekday | None = None

    @property
    def has_cycle(self) -> bool:
        return bool(self.hours or self.weekdays)


class InventoryEntry(Cycles, Entry):
    scale: Annotated[Number, Field(ge=0)] = 1.0
    carbon: Literal["modern", "fossil"] | None = None
    sectors: Annotated[list[int | str], SOME, OneOrMany] | None = None
    sector_axis: Annotated[Names, SOME] | None = None
    sum_files: bool = False
    overlay: bool | None = None
    outside_years: Entry | None = None
    activity: Literal["megan", "megan-hemco", "radon"] | None = None
    injection_bottom_m: Annotated[Number, Field(ge=0, le=30000)] = 0.0
    injection_top_m: Annotated[Number, Field(ge=0, le=30000)] = 0.0


class ScalingBox(Settings):
    """A region in degrees. It crosses the date line if its west lies east of its east."""

    south: Annotated[Number, Field(ge=-90, le=90)] = -90.0
    north: Annotated[Number, Field(ge=-90, le=90)] = 90.0
    west: Annotated[Number, Field(ge=-180, le=360)] = -180.0
    east: Annotated[Number, Field(ge=-180, le=360)] = 180.0

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        checked_bounds(self.south, self.north, self.west, self.east)
        return self


def _whole_months(period: str | int) -> str | int:
    if not Period.parse(period).is_of_whole_months:
        raise ValueError(f"a scaling acts on whole months, so {period} must be widened to those")
    return period


def _joined_names(region: Any) -> Any:
    is_list = isinstance(region, list | tuple) and all(isinstance(name, str) for name in region)
    return ",".join(region) if is_list else region


class Scaling(Cycles):
    """Factors on the inventories that match, within a region and some months."""

    factor: Annotated[Number, Field(ge=0)] = 1.0
    compounds: Annotated[Names, SOME] | None = None
    sources: Annotated[Names, SOME] | None = None
    months: Annotated[list[Annotated[Integer, Field(ge=1, le=12)]], SOME, OneOrMany] | None = None
    period: Annotated[str | Integer, AfterValidator(_whole_months)] | None = None
    region: Annotated[str, BeforeValidator(_joined_names)] | None = None
    box: ScalingBox | None = None
    mask: Entry | None = None
    outside: bool = False

    @model_validator(mode="after")
    def _has_an_effect(self) -> Self:
        if "factor" not in self.model_fields_set and not self.has_cycle:
            raise ValueError("`factor` is missing; add it, or `hours` or `weekdays`")
        return self

    @model_validator(mode="after")
    def _has_one_region(self) -> Self:
        given = [key for key in ("region", "box", "mask") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give a {given[0]} or a {given[1]}, not both")
        if self.outside and not given:
            raise ValueError("`outside` needs a region, a box or a mask; add one")
        if self.mask and not self.mask.path:
            raise ValueError("the mask needs a `path`; add one")
        return self


class CatalogChoice(Settings):
    name: str
    root: str | None = None
    url: str | None = None
    resolution: Literal["4x5", "2x2.5"] | None = None
    year: Year | None = None
    accumulation_hours: Hours | None = None
