"""What gsoa offers to users' programs, as a list of lines. Run it to record a release's."""

import enum
import inspect
import json
import tempfile
import typing
from pathlib import Path

import netCDF4
import pydantic
import typer

import gsoa
from gsoa.base.compounds import COMPOUNDS
from gsoa.case.box import BoxCase
from gsoa.case.shipped import shipped
from gsoa.case.study import StudyFile
from gsoa.cli.app import app
from gsoa.forcing.catalog import BUILT_IN, CatalogFile
from gsoa.forcing.fields import FIELDS
from gsoa.mechanisms.file_schema import Document
from gsoa.mechanisms.load import builtin_mechanisms
from gsoa.storage.folder import RunFolder

METHODS = ("Case.load", "Case.with_overrides")


def signature(name, function):
    yield f"name {name}"
    if not inspect.isfunction(function) and not inspect.ismethod(function):
        return
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"argument {name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"position {name}({parameter.name}) {place}"
        if parameter.default is not parameter.empty:
            yield f"optional {name}({parameter.name})"
        elif parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"required {name}({parameter.name})"


def python():
    names = [*gsoa.__all__, *METHODS]
    names += [f"{n}.{own}" for n in ("plots", "diagnostics") for own in getattr(gsoa, n).__all__]
    for name in names:
        found = gsoa
        for part in name.split("."):
            found = getattr(found, part)
        yield from signature(name, found)
    yield from signature("mechanism.aerosol_yield", gsoa.load_mechanism("simple").aerosol_yield)


def commands():
    import gsoa.cli  # noqa: F401  (registers the commands)

    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        for place, parameter in enumerate(command.params):
            flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if "-" in flag]
            for flag in flags or [f"argument {place}"]:
                yield f"flag {name} {flag}"
                if isinstance(default := parameter.default, enum.Enum):
                    yield from (f"choice {name} {flag} {own.value}" for own in type(default))


def keys(prefix, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"key {prefix}.{name}"
            yield from keys(f"{prefix}.{name}", field.annotation)
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"value {prefix} {value}" for value in typing.get_args(annotation))
    else:
        for argument in typing.get_args(annotation):
            yield from keys(prefix, argument)


def settings():
    files = {"case": gsoa.Case, "box": BoxCase, "study": StudyFile, "catalog": CatalogFile}
    for name, model in (files | {"mechanism": Document}).items():
        yield from keys(name, model)
    listings = {"field": FIELDS, "compound": COMPOUNDS, "catalog": BUILT_IN, "shipped": shipped()}
    for kind, names in listings.items():
        yield from (f"{kind} {name}" for name in names)
    for name in builtin_mechanisms():
        mechanism = gsoa.load_mechanism(name)
        yield from (f"mechanism {name} {own}" for own in (*mechanism.species, *mechanism.groups))


def paths(prefix, document):
    for key, value in document.items():
        yield f"{prefix}.{key}"
        if isinstance(value, dict):
            first = key in ("groups", "species", "emissions", "pathways")
            yield from paths(f"{prefix}.{key}", dict(list(value.items())[: 1 if first else None]))


def outputs(folder):
    case = gsoa.Case(time={"end": "2000-01-01T02:00", "spinup_days": 0})
    run = gsoa.run(case, folder / "run", threads=1, progress=False)
    box = gsoa.run_box("chamber", folder / "box", progress=False)
    yield from paths("summary run", run.summary)
    yield from paths("summary box", box.summary)
    for path in [*RunFolder(run.path).contents(), *RunFolder(box.path).contents()]:
        name = path.relative_to(folder).as_posix()
        yield f"file {name}"
        if path.suffix == ".nc":
            with netCDF4.Dataset(path) as file:
                yield from (f"attribute {name} {own}" for own in file.ncattrs())
                for own, variable in file.variables.items():
                    dims = " ".join(d for d in variable.dimensions if not d.startswith("length"))
                    yield f"variable {name} {own}({dims}) {getattr(variable, 'units', '')}".strip()
    yield from (f"compare {name}" for name in gsoa.compare([run]).variables)


def offered(folder):
    return sorted({*python(), *commands(), *settings(), *outputs(Path(folder))})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(offered(scratch), indent=0))
