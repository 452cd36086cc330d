"""Small problems, and their optima by brute force."""

import math
from itertools import pairwise, permutations, product

import numpy as np

from solvers import MatrixTravel, PlaneTravel
from solvers.crews import Crew, CrewsProblem, Visit


def street():
    """On one street at a metre a second. Only Ann wires, so she is back after 100 + 60 + 100 seconds.

    Bob takes the tap and the bell, in 120 seconds of driving and 30 of work.
    """
    return {
        "version": 1,
        "travel": {"model": "plane", "speed": 1, "points": [[0, 0], [100, 0], [-50, 0], [10, 0]]},
        "crews": [
            {"id": "ann", "depot": 0, "start": 1000, "skills": ["wiring"]},
            {"id": "bob", "depot": 0, "start": 1000, "skills": ["pipes"]},
        ],
        "visits": [
            {"id": "fuse", "place": 1, "seconds": 60, "skills": ["wiring"]},
            {"id": "tap", "place": 2, "seconds": 20, "skills": ["pipes"]},
            {"id": "bell", "place": 3, "seconds": 10},
            {"id": "lift", "place": 3, "skills": ["lifts"]},
        ],
    }


def drawn(seed, visits=6, *, on_a_plane=None):
    """Crews may be alike, start late or have their own depots. A matrix keeps no rule at all."""
    random = np.random.default_rng(seed)
    if seed % 2 if on_a_plane is None else on_a_plane:
        travel = PlaneTravel(random.integers(0, 100, (visits + 2, 2)), 1)
    else:
        travel = MatrixTravel(*random.integers(0, 100, (2, visits + 2, visits + 2)))

    def skills(chance):
        return frozenset(skill for skill in "ab" if random.random() < chance)

    crews = tuple(
        Crew(f"k{number}", int(random.random() < 0.3), int(random.choice([0, 0, 0, 40, 900])), skills(0.8))
        for number in range(random.integers(1, 4))
    )
    longest = random.choice([1, 30, 300])
    jobs = tuple(
        Visit(f"v{number}", int(random.integers(visits + 2)), int(random.integers(longest)), skills(0.3))
        for number in range(visits)
    )
    return CrewsProblem(travel, crews, jobs)


def optimum(problem):
    known = {}

    def finish(crew, visits):
        if (crew, visits) not in known:
            ways = (
                [crew.depot, *(each.place for each in order), crew.depot] for order in permutations(visits)
            )
            driving = min(sum(problem.travel.leg(*leg)[0] for leg in pairwise(way)) for way in ways)
            known[crew, visits] = crew.start - problem.day_start + driving + sum(v.seconds for v in visits)
        return known[crew, visits] if visits else 0

    able = {
        visit: [crew for crew in problem.crews if visit.skills <= crew.skills] for visit in problem.visits
    }
    visits, best = [visit for visit in able if able[visit]], math.inf
    for chosen in product(*map(able.get, visits)):
        shares = {
            crew: tuple(v for v, by in zip(visits, chosen, strict=True) if by is crew) for crew in chosen
        }
        best = min(best, max((finish(*each) for each in shares.items()), default=0))
    return best
