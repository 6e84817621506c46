"""Compressed chunks of a netCDF-4 file, read and inflated without its library.

That library serves one thread at a time, and inflating is most of its work. So it is only asked,
through h5py, where each chunk lies. Whatever is stored in another way is left to it.
"""

import os
from collections.abc import Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from isal import isal_zlib

from gsoa.base.arrays import Array
from gsoa.grid.files.store import FileVariable
from gsoa.vectors.jit import serial_kernel

DEFLATE, SHUFFLE = 1, 2  # HDF5's numbers for its filters
MOST_CHUNKS = 500_000  # of a variable; the list of more would take too long to make
OFFSET, SIZE = 0, 1


class Chunks(NamedTuple):
    path: Path
    shape: tuple[int, ...]  # of the variable
    chunk_shape: tuple[int, ...]
    dtype: np.dtype
    is_shuffled: bool
    places: Array  # each chunk's OFFSET and SIZE in the file; 0 if it is absent or not compressed

    def read(self, index: Any) -> Array | None:
        """The values at `index`, or None unless whole chunks hold these and no others.

        Any number of threads may call it at once.
        """
        if not self._takes_whole_chunks(index):
            return None
        places = self.places[index]
        if not places.all():
            return None
        pieces, expected = self._stored(places.reshape(-1, 2)), prod(self.chunk_shape)
        try:
            inflated = [
                isal_zlib.decompress(piece, isal_zlib.MAX_WBITS, expected * self.dtype.itemsize)
                for piece in pieces
            ]
            raw = np.frombuffer(b"".join(inflated), np.uint8)
            raw = raw.reshape(len(pieces), self.dtype.itemsize, expected)
        except (isal_zlib.IsalError, ValueError) as error:  # type: ignore[misc]
            raise OSError(str(error)) from None
        values = (_unshuffled(raw) if self.is_shuffled else raw).reshape(-1).view(self.dtype)
        kept = [axis for axis, part in enumerate(index) if isinstance(part, slice)]
        return self._side_by_side(values, places.shape[:-1], kept)

    def _takes_whole_chunks(self, index: Any) -> bool:
        if not isinstance(index, tuple) or len(index) != len(self.shape):
            return False
        return all(
            part == slice(None) if isinstance(part, slice) else isinstance(part, int) and size == 1
            for part, size in zip(index, self.chunk_shape)
        )

    def _stored(self, places: Array) -> Sequence[bytes | memoryview]:
        first, end = places[:, OFFSET].min(), places.sum(axis=1).max()
        with self.path.open("rb", buffering=0) as file:
            if end - first > 2 * places[:, SIZE].sum():  # other records lie between them
                return [_read_at(file, offset, size) for offset, size in places.tolist()]
            span = memoryview(_read_at(file, int(first), int(end - first)))
        return [span[start : start + size] for start, size in (places - (first, 0)).tolist()]

    def _side_by_side(self, values: Array, counts: tuple[int, ...], axes: list[int]) -> Array:
        """Lay the chunks out as one array on `axes`, without the last chunks' padding."""
        sizes, rank = [self.chunk_shape[axis] for axis in axes], len(axes)
        interleaved = [axis + half * rank for axis, half in product(range(rank), (0, 1))]
        whole = values.reshape(*counts, *sizes).transpose(interleaved)
        whole = whole.reshape([count * size for count, size in zip(counts, sizes)])
        return whole[tuple(slice(self.shape[axis]) for axis in axes)]


def _read_at(file: Any, offset: int, size: int) -> bytes:
    file.seek(offset)
    return file.read(size)


@serial_kernel
def _unshuffled(raw: Array) -> Array:
    """The shuffle filter stores the first byte of all numbers in a chunk, and then the second."""
    chunks, width, count = raw.shape
    result = np.empty((chunks, count, width), np.uint8)
    for chunk in range(chunks):
        for byte in range(width):
            for number in range(count):
                result[chunk, number, byte] = raw[chunk, byte, number]
    return result


class ChunkFinder:
    """Lists the chunks of a file's variables. Its user must hold netCDF's lock."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: Any = None

    def find(self, variable: FileVariable) -> Chunks | None:
        """Locate a variable's chunks in the file, or give None unless it is simply deflated."""
        from h5py import h5d, h5f  # it is slow to import, and many commands read no chunks

        try:
            self._file = self._file or h5f.open(os.fsencode(self._path), h5f.ACC_RDONLY)
            if self._file.get_create_plist().get_userblock():
                return None
            return self._listed(h5d.open(self._file, variable.name.encode()), variable.shape)
        except (OSError, KeyError, AttributeError, NotImplementedError, RuntimeError):
            return None  # an older HDF5 cannot list chunks, and netCDF's library names any damage

    def _listed(self, stored: Any, shape: tuple[int, ...]) -> Chunks | None:
        plan, dtype = stored.get_create_plist(), stored.dtype
        filters = [plan.get_filter(n)[0] for n in range(plan.get_nfilters())]
        is_plain = stored.shape == shape and dtype.kind in "fiu"
        if not is_plain or filters not in ([DEFLATE], [SHUFFLE, DEFLATE]):
            return None
        chunk_shape = plan.get_chunk()
        counts = [-(-length // size) for length, size in zip(shape, chunk_shape)]
        if prod(counts) > MOST_CHUNKS:
            return None
        found: list[Any] = []
        stored.chunk_iter(found.append)
        places = _places(found, counts, chunk_shape)
        return Chunks(self._path, shape, chunk_shape, dtype, SHUFFLE in filters, places)

    def close(self) -> None:
        if self._file:
            self._file.close()


def _places(found: list[Any], counts: list[int], chunk_shape: tuple[int, ...]) -> Array:
    places = np.zeros((*counts, 2), np.int64)
    if found:
        corners, skipped_filters, offsets, sizes = map(np.array, zip(*found))
        places[tuple((corners // chunk_shape).T)] = np.transpose(
            [offsets, np.where(skipped_filters, 0, sizes)]
        )
    return places
