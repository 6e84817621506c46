"""An extension of Griffe, which reads the docstrings for the Python reference."""

from typing import Any

import griffe


class OwnTypes(griffe.Extension):
    """Give each parameter the type and the default that its signature has.

    Where several share a line of a docstring, Griffe gives all of them those of the first.
    """

    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        if not (obj.docstring and isinstance(obj, griffe.Function | griffe.Class)):
            return
        for section in obj.docstring.parsed:
            if not isinstance(section, griffe.DocstringSectionParameters):
                continue
            for described in section.value:
                if described.name in obj.parameters:
                    own = obj.parameters[described.name]
                    described.annotation, described.value = own.annotation, own.default
