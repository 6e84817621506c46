"""Fields that gsoa does not know, but that a mechanism's reactions name."""

from gsoa.base.errors import InputError
from gsoa.forcing import derived  # noqa: F401  (fills RECIPES)
from gsoa.forcing.fields import FIELDS, FieldKind
from gsoa.forcing.weather import RECIPES
from gsoa.mechanisms.file_schema import MEASURED_AEROSOL
from gsoa.mechanisms.mechanism import Mechanism

KINDS = {
    "partner": FieldKind("a reaction's partner", "mol/mol", "layer", (-1e-15, 1e-4), "gas", False),
    "rate": FieldKind("a reaction's rate", "s-1", "layer", (-1e-12, 1e3), weather=False),
}


def field_kinds(mechanism: Mechanism) -> dict[str, FieldKind]:
    """List all the fields that a catalog can give to this mechanism."""
    used = {tracer.absorbing_phase for tracer in mechanism.tracers.values()}
    for key, phase in mechanism.phases.items():
        if key in used and any(map(phase.prescribed.get, MEASURED_AEROSOL)):
            raise InputError(
                f"phases.{key} of {mechanism.name} absorbs into measured aerosol, which only a "
                "box has. Use `gsoa box`, or another phase."
            )
    kinds = dict(FIELDS)
    for name, role in mechanism.supplied_fields.items():
        if name not in FIELDS and name not in RECIPES:
            kinds[name] = KINDS[role]
        elif not (role == "partner" and name in FIELDS and FIELDS[name].measure == "gas"):
            remedy = "Use rates.photolysis, or give" if name == "J_NO2" else "Give"
            raise InputError(
                f"A reaction of {mechanism.name} has {name} as its {role}, but gsoa has that name "
                f"for something else. {remedy} your field another name."
            )
    return kinds
