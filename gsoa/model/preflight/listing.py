"""Where each input of a run comes from."""

from gsoa.base.notices import joined
from gsoa.base.printing.printed_tables import Table
from gsoa.case.paths import unescaped
from gsoa.forcing import archives
from gsoa.forcing.derived.chemistry import CYCLES
from gsoa.forcing.fields import FIELDS, LAND_FIELDS
from gsoa.forcing.gridded.opened_entry import Source
from gsoa.forcing.gridded.path_patterns import years_text
from gsoa.forcing.inventories.inventory import Inventory, InventoryTotals
from gsoa.forcing.listed import Listed
from gsoa.forcing.weather import DIURNAL, Plan
from gsoa.model.assembly import Model
from gsoa.storage.provenance import Provenance

SAMPLE_PURPOSE = "for trying the model and for sensitivity work"
ACTIVITIES = {
    "megan": "MEGAN's response as in Pye et al. (2010)",
    "megan-hemco": "MEGAN's response as in HEMCO",
    "radon": "a third on frozen soil",
}


def _remarks(source: Source) -> list[str]:
    """List what a reader of the log should know about how the records are used."""
    timeline, remarks = source.timeline, []
    if len(source.timelines) > 1:
        remarks.append(f"the sum of {len(source.timelines)} series of files")
    if timeline.kind == "constant":
        remarks.append("constant")
    else:
        every = "monthly" if timeline.monthly else f"{timeline.spacing / 3600:g}-hourly"
        every = "yearly" if timeline.yearly else every.replace("24-hourly", "daily")
        stamped = f", stamped at their {timeline.stamped}" if timeline.stamped else ""
        remarks.append(f"{every} {timeline.kind}s{stamped}")
        if source.accumulation_hours and not timeline.monthly:
            remarks.append(f"each accumulated over {source.accumulation_hours:g} h")
        if source.entry.year and (borrowed := timeline.own_years(source.entry.year)):
            remarks.append(f"the year {years_text(borrowed)} for every year")
        elif timeline.climatology:
            remarks.append("a climatology")
        else:
            remarks += borrowed_years(source)
        if timeline.holds_an_end(*source.period):
            remarks.append("the outermost record held at an end of the run")
    if source.entry.scale != 1:
        remarks.append(f"scaled by {source.entry.scale:g}")
    return remarks + ([source.entry.note] if source.entry.note else [])


def borrowed_years(source: Source) -> list[str]:
    """Say in words which years of the run take the records of others."""
    borrowing: dict[tuple[int, ...], list[int]] = {}
    if source.timeline.kind != "constant" and not source.timeline.climatology:
        for year in source.run_years:
            if (record_years := tuple(source.timeline.own_years(year))) != (year,):
                borrowing.setdefault(record_years, []).append(year)
    return [
        f"{years_text(years)} interpolated between {record_years[0]} and {record_years[1]}"
        if record_years[1:]
        else f"the records of {record_years[0]} for {years_text(years)}"
        for record_years, years in borrowing.items()
    ]


def _origin(source: Source, *extra: str) -> list[str]:
    kind = "sample" if source.listed.from_sample else "read"
    return [kind, f"{source.label} ({'; '.join([*_remarks(source), *extra])})"]


def _through_the_day(name: str, plan: Plan) -> list[str]:
    """Say what is done within each day to an oxidant, or to a surface field's longer means."""
    series = plan.series.get(name)
    if f"{name}_cycle" in plan.recipes and plan.gives_a_cycle_to(name):
        return [f"through the day it {CYCLES[name]}, keeping its mean"]
    if series and name in DIURNAL and plan.gives_a_cycle_to(name):
        return [DIURNAL[name].method]
    if series and series.resolves_the_day:
        return ["has its own cycle through the day"] if series.kind.measure == "gas" else []
    if (series and name in DIURNAL) or f"{name}_cycle" in plan.recipes:
        return ["steady through the day, since daily_cycle = false"]
    return ["steady through the day"] if name == "O3" else []


def _unopened_rows(model: Model, prefix: str) -> list[list[str]]:
    """Make rows for the entries under `prefix` that a problem kept from being opened."""
    opened = {source.key for source in model.inputs.sources()}
    return [
        [listed.name, "refused", ", ".join(map(unescaped, listed.entry.path or []))]
        for listed in model.inputs.entries
        if listed.key.startswith(prefix) and listed.key not in opened
    ]


def field_rows(model: Model) -> list[list[str]]:
    """Make a row for each field: its name, whether it is read, derived or refused, and how."""
    plan, rows = model.inputs.plan, []
    for name, series in plan.series.items():
        extra = _through_the_day(name, plan)
        if archives.has_net_convective_rain(name, series.timeline.pieces[-1].last):
            extra.append("Grell-Freitas records converted to each layer's own rate")
        if archives.is_sparse_sunlight(name, series.source):
            extra.append("follows the sun between its records")
        rows.append([name, *_origin(series.source, *extra)])
    for name, recipe in plan.recipes.items():
        if recipe.method:
            scaled = [f"scaled by {plan.scales[name]:g}"] if name in plan.scales else []
            remarks = [recipe.method, *scaled, *_through_the_day(name, plan)]
            rows.append([name, "derived", "; ".join(remarks)])
    rows += _unopened_rows(model, "inputs.fields.")
    order = {name: number for number, name in enumerate(FIELDS)}
    return sorted(rows, key=lambda row: order.get(row[0], len(order)))


def inventory_rows(model: Model) -> list[list[str]]:
    rows = []
    for inventory in model.inputs.inventories:
        entry, extra = inventory.entry, [f"scalings.{s.name}" for s in inventory.scalings]
        if entry.activity:
            extra.append(f"times {ACTIVITIES[entry.activity]}")
        for part in inventory.parts:
            bottom, top = part.entry.injection_bottom_m, part.entry.injection_top_m
            injected = [f"injected at {bottom:g} to {top:g} m"] if top else []
            origin = _origin(part.source, *part.remarks(), *extra, *injected)
            rows.append([f"{inventory.compound}.{inventory.name}", *origin])
    return rows + _unopened_rows(model, "emissions.")


def sample_notice(model: Model) -> str:
    """A sentence that names the kinds of input that are the sample's, if any are."""
    entries = model.inputs.entries
    of_the_sample = [listed for listed in entries if listed.from_sample]
    if not of_the_sample:
        return ""
    if model.inputs.all_from_sample():
        return (
            f"All inputs come from the built-in sample: a GCM's year and proxies {SAMPLE_PURPOSE}, "
            "not a reanalysis or a published inventory."
        )
    kinds = []
    for kind in dict.fromkeys(map(_kind_of_input, of_the_sample)):
        names = [listed.name for listed in of_the_sample if _kind_of_input(listed) == kind]
        is_whole = all(listed.from_sample for listed in entries if _kind_of_input(listed) == kind)
        members = ", ".join(dict.fromkeys(name.partition(".")[0] for name in names))
        kinds.append(kind if is_whole and kind != "oxidants" else f"{kind} ({members})")
    return (
        f"These inputs come from the built-in sample, whose stand-ins are {SAMPLE_PURPOSE}: "
        f"{', '.join(kinds)}."
    )


def _kind_of_input(listed: Listed) -> str:
    if listed.key.startswith("emissions."):
        activity = getattr(listed.entry, "activity", None)
        if activity:
            return "radon's source" if activity == "radon" else "plants' emission factors"
        return f"{listed.name.partition('.')[2]} emissions"
    name, kind = listed.name, FIELDS.get(listed.name)
    if kind and kind.weather:
        return "meteorology"
    if kind and kind.measure == "gas":
        return "oxidants"
    if name in LAND_FIELDS:
        return "land cover"
    return {"LAI": "leaf area", "SULFATE": "sulfate"}.get(name, name)


def provenance(model: Model) -> dict[str, str]:
    """Describe the inputs as attributes for the output files."""
    rows = field_rows(model) + inventory_rows(model)
    inputs = [(name, f"{kind}: {text}") for name, kind, text in rows]
    notice = joined([sample_notice(model), *model.warnings], " ")
    return Provenance(inputs, notice, model.inputs.all_from_sample()).as_attributes()


def totals_table(totals: dict[Inventory, InventoryTotals]) -> Table:
    """Tabulate the inventories' totals.

    Plants are left out: their files hold factors, whose total is nothing like their emission.
    """
    rows = [
        [
            f"{inventory.compound}.{inventory.name}" + (" *" if inventory.entry.activity else ""),
            *(f"{t:.7g}" for t in total),
        ]
        for inventory, total in totals.items()
        if inventory.entry.activity in (None, "radon")
    ]
    note = "* before the effect of frozen soil" if any("*" in row[0] for row in rows) else ""
    header = ["", "in the file", "scaled", "on the grid"]
    return Table("Inventory totals, Tg/yr (OC, BC and ORVOC as carbon)", header, rows, note)


def input_tables(model: Model) -> list[Table]:
    tables = [
        Table("Fields", ["", "", "from"], field_rows(model), text_columns=3),
        Table("Inventories", ["", "", "from"], inventory_rows(model), text_columns=3),
        totals_table(model.inputs.totals),
    ]
    return [table for table in tables if table.rows]
