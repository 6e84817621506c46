"""The list of processes: those of one step of the global model, in their order."""

from collections.abc import Sequence

from gsoa.case.entries import InventoryEntry
from gsoa.case.schema import Processes
from gsoa.grid.horizontal import Cells
from gsoa.grid.vertical import Layers
from gsoa.processes.chemistry.cell_processes import chemistry
from gsoa.processes.emission.emission import Emission
from gsoa.processes.process import Process, Setup
from gsoa.processes.removal.settling import Settling, particle_sizes
from gsoa.processes.removal.wet_deposition import WetDeposition
from gsoa.processes.transport.advection import Advection
from gsoa.processes.transport.boundary_layer import BoundaryLayer
from gsoa.processes.transport.convection import Convection
from gsoa.processes.transport.tagging import TagAdjustment


def sequence(
    setup: Setup,
    on: Processes,
    cells: Cells,
    layers: Layers,
    inventories: Sequence[tuple[str, str, InventoryEntry]],
) -> list[Process]:
    """List the processes that are switched on and have work, in their order.

    `inventories` are (compound, source, entry).
    """
    processes: list[Process] = []
    if on.advection:
        processes.append(Advection(setup, cells, layers))
    if on.advection and setup.mechanism.is_tagged:
        processes.append(TagAdjustment(setup))
    if inventories:
        processes.append(Emission(setup, inventories))
    if on.mixing or on.dry_deposition:
        processes.append(BoundaryLayer(setup, on.mixing, on.dry_deposition))
    if on.dry_deposition and any(particle_sizes(setup)):
        processes.append(Settling(setup))
    if on.convection:
        processes.append(Convection(setup, on.wet_deposition))
    if on.wet_deposition:
        processes.append(WetDeposition(setup))
    return processes + chemistry(setup, on.oxidation, on.aging, on.partitioning)
