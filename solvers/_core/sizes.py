"""Refuses a file or a problem that is too large, before its memory is taken."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from solvers._core.errors import ProblemError

# Holds the two matrices of 12,000 places.
MOST_FILE_BYTES = 2_000_000_000
MOST_TEXT_BYTES = 10_000_000
# A number of four digits and a comma becomes an object and a pointer to it.
_MEMORY_A_JSON_BYTE = 8
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


@cache
def machine_memory() -> int:
    """Bytes: the machine's, or its container's."""
    whole = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(OSError, ValueError):
        return min(whole, int(_CONTAINER_LIMIT.read_text()))
    return whole


def check_memory(needed_bytes: int, what: str, advice: str) -> None:
    if needed_bytes > machine_memory():
        raise ProblemError(
            f"{what} needs about {needed_bytes / 1e9:.1f} GB of memory, "
            f"and this machine has {machine_memory() / 1e9:.1f} GB. {advice}"
        )


def check_file_size(size: int, most: int) -> None:
    if size > most:
        raise ProblemError(f"the file is larger than {most // 10**6:,} MB, which is the limit")
    check_memory(size * _MEMORY_A_JSON_BYTE, "reading the file", "Use fewer places.")


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    pieces, size = [], 0
    try:
        check_file_size(path.stat().st_size, most)
        with path.open("rb") as file:
            # A pipe does not tell its size.
            while piece := file.read(1 << 24):
                pieces.append(piece)
                check_file_size(size := size + len(piece), most)
    except OSError as error:
        raise ProblemError(f"cannot be read: {error.strerror}") from error
    return b"".join(pieces)
