"""The processes that act within a cell, which the globe and the box share."""

from gsoa.processes.chemistry.aging import Aging
from gsoa.processes.chemistry.oxidation import Oxidation
from gsoa.processes.chemistry.partitioning import Partitioning
from gsoa.processes.process import Process, Setup


def chemistry(setup: Setup, oxidation: bool, aging: bool, partitioning: bool) -> list[Process]:
    """List the chemical processes that are on and have work in this mechanism, in their order."""
    mechanism, processes = setup.mechanism, list[Process]()
    if oxidation and mechanism.losses:
        processes.append(Oxidation(setup))
    if aging and mechanism.aging and mechanism.aging.into and mechanism.aging.law != "none":
        processes.append(Aging(setup))
    if partitioning and any(tracer.volatility for tracer in mechanism.tracers.values()):
        processes.append(Partitioning(setup))
    return processes
