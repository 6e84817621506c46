"""Plots of a box run and of its diagnostics."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from gsoa.analysis.plots.parts.drawing import FALL, PALETTE, RISE, axes_or_new, colour, label, tidy
from gsoa.base.constants import FREEZING_POINT
from gsoa.base.errors import InputError
from gsoa.box import diagnostics
from gsoa.storage.result import BoxResult

LEFT = "Share left in the particles"


def box_soa(result: BoxResult, kind: str = "model", *, ax: Axes | None = None) -> Axes:
    """The parts of SOA in µg m⁻³ through time, beside measured OOA if there is any.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    kind : str
        `"model"`, `"precursor"`, `"generation"` or `"bin"`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    parts, ax, fields = diagnostics.soa_by(result, kind), axes_or_new(ax), result.fields
    parts = parts.isel(part=(parts.max("time") >= 1e-3 * parts.max()).to_numpy())
    names = parts["part"].to_numpy().tolist()
    shades = [colour(f"SOA_{name}" if kind == "model" else "", n) for n, name in enumerate(names)]
    ax.stackplot(fields["hour"], parts, labels=map(label, names), colors=shades, linewidth=0)
    if "forcing_OOA" in fields:
        ax.plot(fields["hour"], fields["forcing_OOA"], color="black", label="OOA of the forcing")
    ax.set(xlabel="Hour", ylabel=label("SOA", "ug m-3"), title=f"SOA by {kind}")
    ax.margins(x=0)
    return tidy(ax, legend=True)


def box_oxygen(result: BoxResult, *, ax: Axes | None = None) -> Axes:
    """The O:C of SOA and of each component that states one.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    whole, ax = diagnostics.oxygen_to_carbon(result), axes_or_new(ax)
    ax.plot(whole["hour"], whole, color="black", linewidth=2, label="SOA")
    for number, name in enumerate(result.fields.attrs["components"].split()[1:]):
        with suppress(InputError):
            if (ratio := diagnostics.oxygen_to_carbon(result, name)).notnull().any():
                ax.plot(whole["hour"], ratio, color=colour(name, number), label=label(name))
    ax.set(xlabel="Hour", ylabel="Atomic O:C", ylim=(0, None), title="Oxygen content")
    return tidy(ax, legend=True)


def box_volatility(result: BoxResult, *, hour: float | None = None, ax: Axes | None = None) -> Axes:
    """Mass in µg m⁻³ by decade of C*: particles in full colour, and their gases pale.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    hour : float, optional
        The moment, in hours of the forcing; the run's end unless given.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    masses, ax = diagnostics.volatility_distribution(result, hour), axes_or_new(ax)
    masses = masses.isel(
        log10_cstar=(masses["gas"] + masses["particle"]).sum("component").to_numpy() > 1e-4
    )
    below = np.zeros(masses.sizes["log10_cstar"])
    for phase, alpha in (("particle", 1.0), ("gas", 0.3)):
        for number, name in enumerate(masses["component"].to_numpy().tolist()):
            if (values := masses[phase].sel(component=name).to_numpy()).any():
                legend = label(name) if phase == "particle" else None
                ax.bar(
                    masses["log10_cstar"],
                    values,
                    0.85,
                    below,
                    color=colour(name, number),
                    alpha=alpha,
                    label=legend,
                )
                below = below + values
    title = f"Particles and (pale) gases at hour {float(masses['hour']):g}"
    ax.set(xlabel="log₁₀ C* at 300 K (µg m⁻³)", ylabel=label("Mass", "ug m-3"), title=title)
    ax.set_ylim(bottom=0)
    return tidy(ax, legend=bool(below.any()))


def box_oa_per_co(result: BoxResult, *, ax: Axes | None = None) -> Axes:
    """OA over the CO in excess of 100 ppb, in µg per standard m³ and ppm.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    ratio, ax = diagnostics.oa_per_co(result), axes_or_new(ax)
    ax.plot(ratio["hour"], ratio, color=PALETTE[0])
    ax.set(xlabel="Hour", ylabel="OA/ΔCO (µg sm⁻³ ppm⁻¹)", ylim=(0, None), title="OA per excess CO")
    return tidy(ax)


def box_thermodenuder(result: BoxResult, group: str = "SOA", *, ax: Axes | None = None) -> Axes:
    """What heating leaves of a group: at equilibrium, and after 15 s.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    group : str
        The group whose particles are heated.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    ax = axes_or_new(ax)
    for kinetic, name, shade in ((False, "equilibrium", FALL), (True, "kinetic", RISE)):
        if group not in (shares := diagnostics.thermodenuder(result, kinetic=kinetic)):
            raise InputError(f"The run ends without {group}. Choose another group.")
        ax.plot(
            shares["temperature"] - FREEZING_POINT,
            shares[group],
            "o-",
            markersize=3,
            color=shade,
            label=name,
        )
    ax.set(
        xlabel="Temperature (°C)",
        ylabel=LEFT,
        ylim=(0, 1.03),
        title=f"{label(group)} in a thermodenuder",
    )
    return tidy(ax, legend=True)


def box_dilution(result: BoxResult, *, ax: Axes | None = None) -> Axes:
    """What dilution into background air leaves of each group.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    shares, ax = diagnostics.dilution(result), axes_or_new(ax)
    for number, name in enumerate(map(str, shares)):
        if name != "OA":
            shade = "black" if name == "SOA" else colour(name, number)
            ax.plot(
                shares["factor"], shares[name], "o-", markersize=3, color=shade, label=label(name)
            )
    ax.set(xscale="log", xlabel="Dilution factor", ylabel=LEFT, ylim=(0, None), title="Dilution")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    return tidy(ax, legend=len(shares) > 0)


def box_aging(result: BoxResult, *, ax: Axes | None = None) -> Axes:
    """OA in µg m⁻³ through three more days of oxidation.

    Parameters
    ----------
    result : BoxResult
        What `run_box` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; on a new figure unless given.
    """
    aged, ax = diagnostics.aging(result), axes_or_new(ax)
    names = [name for name in result.fields.attrs["components"].split() if aged[name].any()]
    if not names:
        raise InputError("The run has no organic aerosol to age. Add a precursor.")
    shades = [colour(name, number) for number, name in enumerate(names)]
    ax.stackplot(
        aged["hour"],
        [aged[name] for name in names],
        labels=map(label, names),
        colors=shades,
        linewidth=0,
    )
    ax.set(xlabel="Hours after the run", ylabel=label("OA", "ug m-3"), title="Continued aging")
    ax.margins(x=0)
    return tidy(ax, legend=True)
