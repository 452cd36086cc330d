"""Results go to standard output or a file; everything else goes to standard error."""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_MOST_SECONDS = 7 * 86_400


class BadInput(Exception):
    """Ends the command with exit code 2. The message names the file, the place and the cause."""


@contextmanager
def blaming(path: Path | str, *errors: type[Exception]) -> Iterator[None]:
    """Turn the given errors into `BadInput` that starts with the file's name."""
    try:
        yield
    except errors as error:
        raise BadInput(f"{path}: {error}") from error


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def write_result(text: str, output: Path | None) -> None:
    if output is None:
        sys.stdout.write(text)
    else:
        output.write_text(text, encoding="utf-8")


def output_file(text: str) -> Path:
    """An argument type. It refuses a path that cannot be written before the work starts, not after."""
    path = Path(text)
    if path.is_dir():
        raise argparse.ArgumentTypeError(f"{text} is a folder")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"{text}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"{text} cannot be written")
    return path


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", type=output_file, metavar="F", help="write here, not to standard output")


def whole_number(least: int, most: int) -> Callable[[str], int]:
    """An argument type."""

    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most}, not {text!r}")
        return int(text)

    return parse


def positive_seconds(text: str) -> float:
    """An argument type."""
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _MOST_SECONDS:
        raise argparse.ArgumentTypeError(
            f"expected a number of seconds above 0 and up to {_MOST_SECONDS:,}, not {text!r}"
        )
    return seconds
