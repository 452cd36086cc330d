"""Solves a Pyomo model through `highs.py`, which holds the deadline from outside."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.repn.plugins import standard_form

from solvers._core.budget import Budget
from solvers._core.highs import MipSolution, Model, Vector, solve_mip

# From 6.11 Pyomo warns of the older spelling on standard output, where it would spoil a plan file.
_MIXED_FORM = (
    {"format": standard_form.StandardFormFormat.MIXED_STANDARD_FORM}
    if hasattr(standard_form, "StandardFormFormat")
    else {"mixed_form": True}
)


class Compiled:
    """A linear Pyomo model as matrices. `variables` are its columns, and leave out fixed and unused ones.

    `model` is minimized. Times `sense` and plus `offset`, its objective is the Pyomo model's.
    """

    def __init__(self, model: Any) -> None:
        form = standard_form.LinearStandardFormCompiler().write(model, set_sense=None, **_MIXED_FORM)
        self.variables, self.sense = form.columns, int(form.objectives[0].sense)
        self.offset = float(form.c_offset[0])
        self.constraints = [row.constraint for row in form.rows]
        side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        lower, upper = np.array([each.bounds for each in self.variables], float).reshape(-1, 2).T
        self.model = Model(
            self.sense * form.c.toarray()[0],
            form.A,
            np.where(side <= 0, limit, -np.inf),
            np.where(side >= 0, limit, np.inf),
            np.where(np.isnan(lower), -np.inf, lower),
            np.where(np.isnan(upper), np.inf, upper),
            [each.is_integer() for each in self.variables],
        )

    def current_values(self) -> Vector:
        return np.array([each.value or 0 for each in self.variables], float)

    def load(self, values: Vector) -> None:
        for each, value in zip(self.variables, values.tolist(), strict=True):
            each.set_value(round(value) if each.is_integer() else value, skip_validation=True)

    def solve(
        self,
        budget: Budget,
        *,
        warm: bool = False,
        on_progress: Callable[[MipSolution], None] | None = None,
        **options: Any,
    ) -> MipSolution:
        """Loads the best values into the variables. Objective and bound are in the Pyomo model's terms.

        With `warm`, the variables' values are a feasible start, an unset one counting as zero.
        """
        found = solve_mip(
            self.model,
            budget,
            start=self.current_values() if warm else None,
            on_progress=(lambda news: on_progress(self._restated(news))) if on_progress else None,
            **options,
        )
        if found.values is not None:
            self.load(found.values)
        return self._restated(found)

    def _restated(self, found: MipSolution) -> MipSolution:
        objective, bound = (self.sense * each + self.offset for each in (found.objective, found.bound))
        return replace(found, objective=objective, bound=bound)
