"""What a worker and its solver process say to each other, besides `Progress`."""

import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

STOP = "stop"  # To the child: end the search now.
ALIVE = "alive"  # From the child, while it loads.
_loaded: set[bytes] = set()


@dataclass(frozen=True)
class Load:
    warm_up: Callable[[], object]

    def run_once(self) -> None:
        if (name := pickle.dumps(self.warm_up)) not in _loaded:
            self.warm_up()
            _loaded.add(name)


@dataclass(frozen=True)
class Solve:
    """Asks for `function(*arguments, budget)`, with a budget of which `elapsed` seconds are spent."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float
    elapsed: float
    iterations: int | None
    threads: int


@dataclass(frozen=True)
class Kept:
    """The best answer so far."""

    answer: Any
    seconds_to_write: float


@dataclass(frozen=True)
class Done:
    """`size` is the memory that the child still holds, in bytes."""

    answer: Any
    size: int


@dataclass(frozen=True)
class Refused:
    """The text of a `ProblemError`, which another try would raise again."""

    reason: str


@dataclass(frozen=True)
class Fault:
    """An unexpected error. Unless it `is_fatal`, the search goes on."""

    traceback: str
    is_fatal: bool = True
    out_of_memory: bool = False

    @classmethod
    def of(cls, error: BaseException, *, is_fatal: bool = True) -> Self:
        """Without the error's text, which may name a person."""
        frames = "".join(traceback.format_tb(error.__traceback__))
        return cls(frames + type(error).__name__, is_fatal, isinstance(error, MemoryError))
