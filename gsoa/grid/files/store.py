"""What the reader asks of a file format."""

from typing import Any, NamedTuple, Protocol

from gsoa.base.arrays import Array

# The attributes by which stored numbers are unpacked, with the values that change nothing.
PACKING = {"scale_factor": 1.0, "add_offset": 0.0}


class FileVariable(NamedTuple):
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    attrs: dict[str, Any]  # their names are in lower case
    fault: str = ""  # why it cannot be read, which matters only if it is asked for

    def text(self, attribute: str) -> str:
        return str(self.attrs.get(attribute, "")).strip()


class Store(Protocol):
    """An open file. Nothing is unpacked or masked; the attributes say how, as netCDF's do."""

    names: list[str]
    groups: list[str]

    def variable(self, name: str) -> FileVariable: ...

    def read(self, name: str, index: Any) -> Array: ...

    def close(self) -> None: ...


def folded(attrs: Any) -> dict[str, Any]:
    """The attributes, with their names in lower case."""
    return {str(key).lower(): value for key, value in attrs.items()}
