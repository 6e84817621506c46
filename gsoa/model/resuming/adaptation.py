"""A checkpoint of another release or processor, brought into the shapes that this model keeps."""

import numpy as np

from gsoa.base.arrays import Array
from gsoa.base.errors import InputError
from gsoa.model.assembly import Model
from gsoa.model.checkpoints import stored_shape
from gsoa.storage.budgets.terms import TERMS
from gsoa.storage.identity import Identity
from gsoa.storage.restart import Restart

# The axis along which each of these holds the inventories.
BY_INVENTORY = {
    "accounts__inventories": 0,
    "month__inventory_emission": 0,
    "months__inventory_emission": 1,
}
ANOTHER_WAY = "Start a new run from it with initial.restart."


def adapt(checkpoint: Restart, earlier: Identity, model: Model) -> list[str]:
    """Change what the checkpoint carries in place, and return any warnings."""
    if checkpoint.species != model.mechanism.species:
        raise InputError(
            f"The run's species or source tags differ from this release's. {ANOTHER_WAY}"
        )
    inventories = model.identity.inventories
    _match_inventories(checkpoint.carried, earlier.inventories, inventories)
    _match_processes(checkpoint.carried, model)
    _add_new_series(checkpoint.carried, model)
    if gone := [name for name in earlier.inventories if name not in inventories]:
        return [
            f"The sample no longer has {', '.join(gone)}. What was emitted stays in the species' "
            "budgets, but is not listed among the inventories."
        ]
    return []


def _match_inventories(carried: dict[str, Array], before: list[str], now: list[str]) -> None:
    if before == now:
        return
    rows = [before.index(name) if name in before else -1 for name in now]
    for key, axis in BY_INVENTORY.items():
        if key in carried:
            with_zeros = np.insert(carried[key], len(before), 0, axis)
            carried[key] = np.take(with_zeros, rows, axis)


def _match_processes(carried: dict[str, Array], model: Model) -> None:
    for process in model.processes:
        for name, account in process.accounts.items():
            shape, saved = stored_shape(account), carried.get(f"accounts__{name}")
            if saved is None or saved.shape == shape:
                continue
            species = model.setup.species  # each processor pads them to its own vectors
            if saved.shape[:-1] != shape[:-1] or shape[-1] != model.setup.slots:
                raise InputError(f"The run kept its account {name!r} otherwise. {ANOTHER_WAY}")
            carried[f"accounts__{name}"] = padded = np.zeros(shape, account.dtype)
            padded[..., :species] = saved[..., :species]


def _add_new_series(carried: dict[str, Array], model: Model) -> None:
    """Fill in what the run did not keep: a term is zero, and a mean is unknown."""
    setup = model.setup
    for term in TERMS:
        for kind in ("month", "months"):
            if (like := carried.get(f"{kind}__emission")) is not None:
                carried.setdefault(f"{kind}__{term}", np.zeros_like(like))
    for name in model.outputs.diagnostics:
        for kind in ("sums", "records"):
            if (like := carried.get(f"{kind}__ps")) is not None:
                shape = (*like.shape[:-1], setup.levels, setup.columns)
                if f"{kind}__{name}" not in carried:
                    carried[f"{kind}__{name}"] = np.full(shape, np.nan, like.dtype)
