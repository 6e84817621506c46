"""Warnings about what the input files cannot give, and how the run makes up for it."""

from collections import defaultdict
from collections.abc import Iterator

from gsoa.forcing.fields import CYCLING_OXIDANTS
from gsoa.forcing.gridded.calendars import split_by_month
from gsoa.forcing.gridded.file_search import FailedFallback
from gsoa.forcing.gridded.path_patterns import years_text
from gsoa.forcing.gridded.record_dates import is_a_point_in_time
from gsoa.model.assembly import Model
from gsoa.model.preflight.listing import borrowed_years


def input_warnings(model: Model) -> list[str]:
    kinds = (
        _regional,
        _small_regions,
        _idle_scalings,
        _lacking_years,
        _replaced_fires,
        _lost_bounds,
        _sparse_meteorology,
        _failed_fallbacks,
        _snapshots,
    )
    return [text for kind in kinds for text in kind(model)]


def _regional(model: Model) -> Iterator[str]:
    for inventory in model.inputs.inventories:
        key, region = inventory.source.key, inventory.parts[0].region()
        if region and key in model.catalog.replaced and inventory.entry.overlay is None:
            yield (
                f"{key} is regional ({region}) and replaces the catalog's, so the rest of the "
                f"world emits none of it. Set {key}.overlay = true to keep the catalog's "
                "elsewhere, or false if this is intended."
            )


def _small_regions(model: Model) -> Iterator[str]:
    """Warn once of each scaling whose country is smaller than a cell of an inventory."""
    texts: dict[str, str] = {}
    for inventory in model.inputs.inventories:
        cells = next(iter(inventory.source.layouts.values())).cells
        for scaling in inventory.scalings:
            if scaling.region and (
                text := scaling.region.smaller_than(cells, inventory.source.key)
            ):
                texts.setdefault(scaling.name, text)
    for name, text in texts.items():
        yield (
            f"scalings.{name}: {text} Only its share of the cell's area is scaled, wherever the "
            "sources lie. A finer inventory would tell them apart."
        )


def _idle_scalings(model: Model) -> Iterator[str]:
    months = [first for first, _ in split_by_month(*model.inputs.period)]
    for scaling in model.inputs.scalings:
        if scaling.period.text and not any(map(scaling.active_in, months)):
            yield (
                f"scalings.{scaling.name} changes nothing: the run has none of the months that it "
                f"takes from {scaling.period}."
            )


def _lacking_years(model: Model) -> Iterator[str]:
    takers = defaultdict(list)
    for source in model.inputs.sources():
        entry = source.entry
        if entry.years and not (entry.year or entry.interpolate_years):
            for text in borrowed_years(source):
                takers[text].append(source.listed.name)
    for inventory in model.inputs.inventories:
        for source in (part.source for part in inventory.parts):
            if inventory.entry.outside_years and not source.entry.years:
                takers[f"a climatology for {years_text(source.run_years)}"].append(
                    source.listed.name
                )
    for text, names in takers.items():
        yield f"The run goes beyond the years of {', '.join(names)}, which take {text}."


def _replaced_fires(model: Model) -> Iterator[str]:
    """Warn of data sets whose years are nothing alike, and which `year` replaces without need."""
    names = [
        source.listed.name
        for source in model.inputs.sources()
        if (entry := source.entry).year
        and getattr(entry, "outside_years", None)
        and any(y != entry.year and entry.years[0] <= y <= entry.years[1] for y in source.run_years)
    ]
    if names:
        yield (
            f"`year` replaces {', '.join(names)} too, although the archive has the run's own. "
            "Without `year`, each data set takes another year only where it lacks the run's."
        )


def _lost_bounds(model: Model) -> Iterator[str]:
    for source in model.inputs.sources():
        if any(timeline.lost_bounds for timeline in source.timelines):
            yield (
                f"{source.key}: the time axis names bounds that the file has lost, and each mean "
                f'is taken to begin at its stamp. Set {source.key}.stamp to "start" or "end".'
            )


def _sparse_meteorology(model: Model) -> Iterator[str]:
    series = model.inputs.plan.series
    if "U" in series and series["U"].timeline.monthly:
        yield "The winds are monthly means, which lack the eddies that carry air poleward."
    if "T2M" in series and 3 < (hours := series["T2M"].timeline.spacing / 3600) < 24:
        yield (
            f"T2M comes every {hours:g} hours, which flattens the afternoon's warmth and lowers "
            "the emission of plants. Surface fields are better taken every one to three hours."
        )


def _failed_fallbacks(model: Model) -> Iterator[str]:
    fields = defaultdict(list)
    for name, problem in model.inputs.passed_over.items():
        if isinstance(problem, FailedFallback):
            fields[str(problem)].append(name)
    for text, names in fields.items():
        yield f"A file that may hold {', '.join(names)} is not used. {text}"


def _snapshots(model: Model) -> Iterator[str]:
    """Warn of an oxidant that is given at one instant a day.

    An oxidant's daily cycle is built on its mean, which one instant a day does not give.
    """
    for name, series in model.inputs.plan.series.items():
        if name in CYCLING_OXIDANTS and not series.resolves_the_day:
            variable = next(iter(series.source.terms.values()))[0].variable
            marks = f"{variable.text('averaging_method')} {variable.text('cell_methods')}".lower()
            if "instant" in marks or is_a_point_in_time(variable):
                yield (
                    f"{series.source.key} holds instants a day or more apart, at which half the "
                    "globe is dark, so they are no means. Give daily or monthly means, or instants "
                    "at least every six hours."
                )
