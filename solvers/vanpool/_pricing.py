"""What the two ways of pricing take and give."""

from typing import NamedTuple

from solvers.vanpool._instance import Real, Routes, Whole

# A route counts as improving when its reduced cost is below this.
NEGATIVE = -1e-5


class Prices(NamedTuple):
    """The master's duals. `legs` holds the costs with those of the capacity cuts added.

    A route pays a subset-row cut's penalty on collecting a second of its three riders. Rider `i` is in the
    cuts `cuts[cut_starts[i] : cut_starts[i + 1]]`.
    """

    riders: Real
    legs: Real
    cut_starts: Whole
    cuts: Whole
    penalties: Real


class Priced(NamedTuple):
    """Routes with their reduced costs. If the search was exact, `floors` holds for each rider a reduced
    cost that no route which starts with them is below, and no route left out is below `listed_to`."""

    routes: Routes
    reduced_costs: Real
    floors: Real | None = None
    listed_to: float = -float("inf")
