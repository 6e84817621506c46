"""Refusals of a mechanism whose tables do not fit together."""

from collections.abc import Iterable
from typing import NoReturn

from gsoa.base.errors import InputError, suggest
from gsoa.mechanisms.file_schema import Document


class CrossReferences:
    def __init__(self, document: Document, origin: str) -> None:
        self.document, self.origin = document, origin

    def _refuse(self, place: str, message: str) -> NoReturn:
        raise InputError(f"{self.origin}: {place}: {message}")

    def _require(self, name: str, known: Iterable[str], kind: str, place: str) -> None:
        if name not in known:
            self._refuse(place, f"unknown {kind} {name!r}. {suggest(name, known)}")
