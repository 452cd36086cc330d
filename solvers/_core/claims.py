"""What a plan file of any kind says of itself, read and held against what its routes give."""

from collections.abc import Iterator, Mapping
from typing import Any

from solvers._core.fields import Field


def open_plan(document: Any, kind: str) -> Field:
    root = Field(document)
    root.check_version()
    root.get("kind", kind).choice((kind,))
    root.get("status", "feasible").choice(("optimal", "feasible"))
    return root


def read_bound(bound: Field) -> dict[str, float]:
    if not isinstance(bound.value, dict):
        bound.expected("an object")
    given = {Field(key, bound.path).text(): bound[key] for key in bound.value if key in bound}
    # A bound that is not finite is a false claim, not a damaged file.
    return {key: it.value if isinstance(it.value, float) else it.number() for key, it in given.items()}


def false_claims(
    objective: Mapping[str, float],
    bounds: Mapping[str, float],
    actual: Mapping[str, float],
    tolerance: float = 0,
    *,
    maximized: bool = False,
) -> Iterator[str]:
    for key, claimed in objective.items():
        if not abs(claimed - actual[key]) <= tolerance:
            yield f"The plan claims objective.{key} = {claimed}, but its routes give {actual[key]}."
    for key, bound in bounds.items():
        if key not in actual:
            yield f"The plan claims bound.{key}, but the objective has only {', '.join(actual)}."
        elif not (actual[key] - bound if maximized else bound - actual[key]) <= tolerance:
            side = "below" if maximized else "above"
            yield f"The plan claims bound.{key} = {bound}, {side} the {actual[key]} that it reaches itself."
