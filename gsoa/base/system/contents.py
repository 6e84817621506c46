"""Files known by their content, at a bounded cost."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

BLOCKS, BLOCK_BYTES = 16, 2**14  # what is read of a file that is not read whole


class Mark(NamedTuple):
    size: int  # bytes
    changed_ns: int
    sampled: str = ""  # a digest of blocks spread over the file
    whole: str = ""  # a digest of every byte

    def agrees(self, other: "Mark") -> bool:
        """Whether nothing that is known of both files tells them apart."""
        digests = (self.sampled, other.sampled), (self.whole, other.whole)
        return self.size == other.size and all(a == b for a, b in digests if a and b)

    def proves(self, other: "Mark") -> bool:
        """Whether an agreement is certain. Archives keep the time of change to the second."""
        untouched = self.changed_ns // 10**9 == other.changed_ns // 10**9
        return untouched or bool(self.whole and other.whole)


def _parts(path: Path) -> list[Path]:
    """List the files that make up a path: itself, or those in the folder of a Zarr store."""
    return sorted(part for part in path.rglob("*") if part.is_file()) if path.is_dir() else [path]


def size_of(path: Path) -> int:
    return sum(part.stat().st_size for part in _parts(path))


def mark_of(path: Path, whole: bool) -> Mark:
    stats = [part.stat() for part in _parts(path)]
    size, changed = sum(s.st_size for s in stats), max((s.st_mtime_ns for s in stats), default=0)
    stamp = size, changed, max((s.st_ctime_ns for s in stats), default=0)
    whole = whole or size <= BLOCKS * BLOCK_BYTES
    return Mark(size, changed, _sampled(path, stamp), _whole(path, stamp) if whole else "")


# The stamp is only part of the caches' key: a study's cases read each file once.
@lru_cache(maxsize=2**16)
def _sampled(path: Path, stamp: tuple[int, ...]) -> str:
    digest, parts = hashlib.sha256(), _parts(path)
    if not parts:
        return digest.hexdigest()[:16]
    for number in range(BLOCKS):
        part = parts[number * len(parts) // BLOCKS]
        with part.open("rb") as file:
            file.seek(max(part.stat().st_size - BLOCK_BYTES, 0) * number // (BLOCKS - 1))
            digest.update(file.read(BLOCK_BYTES))
    return digest.hexdigest()[:16]


@lru_cache(maxsize=2**16)
def _whole(path: Path, stamp: tuple[int, ...]) -> str:
    digest = hashlib.sha256()
    for part in _parts(path):
        with part.open("rb") as file:
            digest.update(part.relative_to(path).as_posix().encode())
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]
