"""The keys of a case, and their defaults."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from gsoa.base.errors import InputError
from gsoa.base.settings import (
    FORMAT_VERSION,
    FormatVersion,
    Integer,
    Names,
    Number,
    OneOrMany,
    Settings,
    flattened,
    refusal,
)
from gsoa.base.text import read_toml
from gsoa.case.entries import CatalogChoice, FieldEntry, InventoryEntry, Scaling
from gsoa.case.overrides import anchored, overridden

DEFAULT_STEP_MINUTES = {"4x5": 60, "2x2.5": 30}
DEFAULT_WIND_STEPS, LONGEST_TRANSPORT = 3, timedelta(hours=3)
MAX_YEARS = 200
MAX_DAYS = MAX_YEARS * 366


def _moment(value: Any) -> datetime:
    if isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError as error:
            raise ValueError(f"{value!r} is no date ({error}); write it as 2000-01-31") from None
    if not isinstance(value, date):
        raise ValueError(f"{value!r} is no date; write it as 2000-01-31 or 2000-01-31T06:00:00")
    if not 1600 <= value.year <= 3000:
        raise ValueError(f"the year {value.year} lies outside 1600 to 3000; choose another")
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value


def _resolution(value: Any) -> Any:
    text = re.sub(r"[°º˚\s]|deg", "", str(value).lower()).replace("×", "x").replace(",", ".")
    text = re.sub(r"\.0(?!\d)", "", text)
    return {"4x5": "4x5", "2x2.5": "2x2.5", "2x25": "2x2.5"}.get(text, value)


def _choice(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _flat(value: Any) -> Any:
    return flattened(value) if isinstance(value, Mapping) else value


Moment = Annotated[datetime, BeforeValidator(_moment)]
Folded = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Parameters = Annotated[dict[str, Any], BeforeValidator(_flat)]


class Time(Settings):
    start: Moment = datetime(2000, 1, 1)
    end: Moment | None = None
    spinup_days: Annotated[Integer, Field(ge=0, le=MAX_DAYS)] = 31
    step_minutes: Annotated[Integer, Field(ge=1, le=180)] | None = None
    transport_minutes: Annotated[Integer, Field(ge=1, le=180)] | None = None


class Grid(Settings):
    resolution: Annotated[Literal["4x5", "2x2.5"], BeforeValidator(_resolution)] = "4x5"
    levels: Annotated[Literal["tropo20", "geos30", "geos47", "geos72"], Folded] = "tropo20"


class InputSettings(Settings):
    catalog: Annotated[list[Annotated[CatalogChoice, BeforeValidator(_choice)]], OneOrMany] = Field(
        default_factory=lambda: [CatalogChoice(name="sample")]
    )
    root: str | None = None
    megan: Annotated[Literal["pye2010", "hemco"], Folded] | None = None
    fields: dict[str, FieldEntry] = {}


class Processes(Settings):
    advection: bool = True
    convection: bool = True
    mixing: bool = True
    emission: bool = True
    oxidation: bool = True
    partitioning: bool = True
    aging: bool = True
    wet_deposition: bool = True
    dry_deposition: bool = True


class Removal(Settings):
    """Factors on the rates of scavenging and the deposition velocities, and laws for particles."""

    wet_scale: Annotated[Number, Field(ge=0)] = 1.0
    dry_scale: Annotated[Number, Field(ge=0)] = 1.0
    particle_washout: Annotated[Literal["liu2001", "wang2011"], Folded] = "liu2001"
    particle_dry_deposition: Annotated[Literal["zhang2001", "emerson2020"], Folded] = "zhang2001"


Layer = Annotated[Literal["boundary_layer", "troposphere"], Folded]


def _sample_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,59}", name):
        raise ValueError("it names a file, so use only letters, digits, - and _")
    return name


class Samples(Settings):
    path: str
    variables: Names | None = None
    any_year: bool = False
    at_elevation: bool = False
    date_order: Annotated[Literal["dmy", "mdy"], Folded] | None = None
    time_zone: str | None = None


class Output(Settings):
    frequency: Annotated[Literal["monthly", "daily", "hourly"], Folded] = "monthly"
    variables: Names | None = None
    extra: Names | None = None
    samples: dict[Annotated[str, AfterValidator(_sample_name)], Samples] | None = None
    source_tags: bool = False
    pathway_tags: bool = False
    layer_budgets: Annotated[list[Layer], OneOrMany] | None = None
    checkpoint_days: Annotated[Integer, Field(ge=1)] | None = None


class Initial(Settings):
    restart: str | None = None


class Case(Settings):
    """The settings of one global run.

    The keywords are the keys of a case file, with a dict for each table, and all have defaults.

    Parameters
    ----------
    mechanism : str or Path
        The name of a built-in mechanism, or a mechanism file.
    time : dict
        The period, the spin-up in days, the time step in minutes, and how often the winds act.
    grid : dict
        The horizontal resolution and the levels.
    inputs : dict
        The catalogs, and single fields that replace or scale theirs.
    emissions : dict
        Inventories by compound and source, which add to, replace or scale the catalogs'.
    scalings : dict
        Factors on emissions within regions and months, and by hour and weekday.
    processes : dict
        A switch for each process.
    removal : dict
        Factors on wet and dry removal, and the laws of particles' washout and dry deposition.
    parameters : dict
        Values that replace the mechanism's, by dotted path.
    output : dict
        What is written, and how often.
    initial : dict
        A restart to begin from, in place of clean air.
    precision : str
        `"double"` or `"single"`, for the mixing ratios.
    format_version : int
        The format of the keys, which is 1.

    Examples
    --------
    >>> Case(mechanism="radon", time={"start": "2005-07-01"})
    """

    format_version: FormatVersion = FORMAT_VERSION
    mechanism: str = "pye2010"
    precision: Annotated[Literal["double", "single"], Folded] = "double"
    time: Time = Field(default_factory=Time)
    grid: Grid = Field(default_factory=Grid)
    inputs: InputSettings = Field(default_factory=InputSettings)
    emissions: dict[str, dict[str, InventoryEntry]] = {}
    scalings: dict[str, Scaling] = {}
    processes: Processes = Field(default_factory=Processes)
    removal: Removal = Field(default_factory=Removal)
    parameters: Parameters = {}
    output: Output = Field(default_factory=Output)
    initial: Initial = Field(default_factory=Initial)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**anchored(keys, Path.cwd()))
        except ValidationError as error:
            raise refusal(Case, error, "case") from None

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]  # `parse` skips it

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read a case file.

        Parameters
        ----------
        path : str or Path
            The file. The paths in it are relative to its folder.
        """
        path = Path(path)
        document = read_toml(path)
        for key in ("box", "cases", "sweeps", "ensemble"):
            if key in document:
                command = "box" if key == "box" else "study"
                raise InputError(f"{path} has [{key}], so it is a {command}. Use `gsoa {command}`.")
        return cls.parse(anchored(document, path.parent), str(path))

    def with_overrides(self, overrides: Mapping[str, Any]) -> Self:
        """A copy with some values changed.

        Parameters
        ----------
        overrides : mapping
            Values by the dotted keys that `--set` takes, such as `"time.start"`.
        """
        return self.parse(overridden(self.as_table(), overrides, Path.cwd()), "override")

    @model_validator(mode="after")
    def _fits_the_clock(self) -> Self:
        step, start, end = step_length(self), self.time.start, end_time(self)
        if timedelta(hours=3) % step or (step < timedelta(hours=1) and timedelta(hours=1) % step):
            raise ValueError("time.step_minutes must divide an hour, or be 90 or 180; change it")
        if transport_length(self) % step:
            raise ValueError(
                f"time.transport_minutes must be a multiple of the step, which is "
                f"{step.seconds // 60} minutes; change it, or leave it out"
            )
        if self.output.frequency == "hourly" and step > timedelta(hours=1):
            raise ValueError("hourly output needs time.step_minutes of 60 or less; shorten it")
        too_long = (end.year - MAX_YEARS, *end.timetuple()[1:6]) > start.timetuple()[:6]
        if end <= start or too_long:
            raise ValueError(f"time.end ({end}) must be after time.start, by 200 years at most")
        for key, moment in (("start", start), ("end", end)):
            if (moment - datetime(2000, 1, 1)) % step:
                raise ValueError(f"time.{key} must be a whole number of steps after midnight")
        return self


def step_length(case: Case) -> timedelta:
    return timedelta(minutes=case.time.step_minutes or DEFAULT_STEP_MINUTES[case.grid.resolution])


def transport_length(case: Case) -> timedelta:
    """The time from one advection to the next."""
    if case.time.transport_minutes:
        return timedelta(minutes=case.time.transport_minutes)
    return min(DEFAULT_WIND_STEPS * step_length(case), LONGEST_TRANSPORT)


def end_time(case: Case) -> datetime:
    start = case.time.start
    if case.time.end:
        return case.time.end
    if (start.month, start.day) == (2, 29):
        return start + timedelta(days=366)
    return start.replace(year=start.year + 1)


def spinup_start(case: Case) -> datetime:
    return case.time.start - timedelta(days=case.time.spinup_days)


def shortened(case: Case, days: int) -> Case:
    """The case for `days` days from its start, without spin-up."""
    end = case.time.start + timedelta(days=min(max(days, 0), MAX_DAYS + 1))
    return case.with_overrides({"time.end": end, "time.spinup_days": 0})


def resolved_table(case: Case) -> dict[str, Any]:
    """The case with every default filled in. Input entries stay as given: they may be patches."""
    table, given = case.model_dump(exclude_none=True), case.as_table()
    table["time"] |= {"end": end_time(case), "step_minutes": step_length(case).seconds // 60}
    table["time"]["transport_minutes"] = transport_length(case).seconds // 60
    table["inputs"]["fields"] = given.get("inputs", {}).get("fields", {})
    table["emissions"] = given.get("emissions", {})
    return table
