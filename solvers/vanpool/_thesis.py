"""The methods of chapter 3 of Miao Yu's thesis: solve the relaxation by column generation, add subset-row
cuts, and choose a plan among the routes that were generated."""

from functools import partial

from solvers.vanpool._coloring import price_by_colouring
from solvers.vanpool._cuts import Cuts, broken_triples
from solvers.vanpool._pulse import price_by_pulse
from solvers.vanpool._search import Search


def run(search: Search, *, colours: bool, cuts: str = "subset-row") -> None:
    ascent, instance, budget = search.begin(), search.instance, search.budget
    if budget.expired:
        return
    pricers = [partial(price_by_pulse, instance, each=3)]
    if colours:
        pricers.insert(0, partial(price_by_colouring, instance, random=search.random))
    relaxation = search.relax(ascent, pricers, budget.stage(0.9))
    if cuts == "subset-row":
        search.tighten(relaxation, [broken_triples], budget.stage(0.2))
    if not search.is_over:
        search.report("Choosing among the routes")
        search.choose_among(relaxation.master.routes, Cuts.none(instance.riders), budget)
