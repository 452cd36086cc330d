from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from solvers import Budget, PlaneTravel
from solvers._core.kernels import never_halt
from solvers.crews import Crew, CrewsProblem, Visit
from solvers.crews._annealer import first_rounds
from solvers.crews._approx import cover
from solvers.crews._bounds import farthest_visit_bound, workload_bound
from solvers.crews._instance import Instance
from solvers.crews._links import links_of, rounds_of
from solvers.crews._local_search import improve, two_opt
from solvers.crews._moats import prize_collecting_tree
from solvers.crews._oracle import STRETCH, covering_tour, tour_length
from solvers.crews._proof import Prover
from solvers.crews._ruin_and_recreate import MOST_TAKEN, Prices, Scratch, anneal, place
from tests.solvers.crews.samples import drawn, optimum


@pytest.mark.parametrize("seed", range(100, 140))
def test_bounds_and_proofs_against_brute_force(seed):
    problem = drawn(seed, visits=5)
    instance, best = Instance(problem), optimum(problem)
    assert workload_bound(instance, farthest_visit_bound(instance), 10 * best, Budget()) <= best
    prover = Prover(instance)
    assert prover.ask(best - 1, 10**6, never_halt()).is_impossible
    assert instance.makespan(prover.ask(best, 10**6, never_halt()).rounds) == best


def test_the_workload_bound_sees_a_scarce_skill():
    crews = Crew("skilled", 0, skills=frozenset("x")), *(Crew(name, 0) for name in "abc")
    visits = tuple(Visit(str(number), 1, 100, frozenset("x" * (number < 5))) for number in range(8))
    instance = Instance(CrewsProblem(PlaneTravel(np.array([(0, 0), (30, 0)]), 1), crews, visits))
    assert farthest_visit_bound(instance) == 30 + 100 + 30
    assert workload_bound(instance, 160, 9999, Budget()) == 30 + 5 * 100 + 30


def insertions(instance, rounds, visit):
    for crew in np.flatnonzero(instance.network.fit[visit]):
        for at in range(len(rounds[crew]) + 1):
            yield [*rounds[:crew], [*rounds[crew][:at], visit, *rounds[crew][at:]], *rounds[crew + 1 :]]


@pytest.mark.parametrize("seed", range(6))
def test_a_visit_is_placed_where_it_costs_least(seed):
    instance, visit = (instance := Instance(drawn(seed, visits=12))), instance.nodes - 1
    rounds = [[node for node in each if node != visit] for each in first_rounds(instance, 300)]

    def cost(rounds):
        return sum(
            instance.busy(*each) / 2 + max(0, instance.finish(*each) - 300) for each in enumerate(rounds)
        )

    links = links_of(instance.network, rounds)
    place(instance.network, links, Prices(300.0, 0.5, 0.0, 0.0), visit, -1, 0.0, np.zeros(1, np.uint64))
    assert cost(rounds_of(links.following, instance.crews)) == min(
        map(cost, insertions(instance, rounds, visit))
    )


@pytest.mark.parametrize("seed", range(4))
def test_annealing_keeps_its_books(seed):
    instance = Instance(drawn(seed, visits=30))
    network, rounds, visits = (
        instance.network,
        first_rounds(instance, 0),
        range(instance.crews, instance.nodes),
    )
    neighbours, lists = (
        np.array([np.roll(visits, -at) for at in range(len(visits))]),
        np.zeros((3, MOST_TAKEN), int),
    )
    scratch = Scratch(neighbours, np.ones(instance.nodes), *lists, np.array([seed], np.uint64))
    links = links_of(network, rounds)
    best = links.following.copy()
    record = anneal(
        network, links, scratch, Prices(0.0, 0.3, 0.0, 0.01), 5.0, 500, best, instance.rank(rounds)
    )
    assert record == pytest.approx(instance.rank(rounds_of(best, instance.crews)))
    assert record < instance.rank(rounds)
    afresh = links_of(network, rounds_of(links.following, instance.crews))
    assert all(map(np.array_equal, links, afresh))


@pytest.mark.parametrize("seed", range(6))
def test_the_local_search_ends_where_no_move_helps(seed):
    instance = Instance(drawn(seed, visits=12))
    rounds = improve(instance, [each[::-1] for each in first_rounds(instance, 10**6)], never_halt())
    for crew, visits in enumerate(rounds):
        assert two_opt(instance, crew, visits, never_halt()) == visits
        for first, end in combinations(range(len(visits) + 1), 2):
            turned = visits[:first] + visits[first:end][::-1] + visits[end:]
            assert instance.driving(crew, turned) >= instance.driving(crew, visits)
    last = max(range(instance.crews), key=lambda crew: instance.finish(crew, rounds[crew]))
    for visit in rounds[last]:
        without = [[node for node in each if node != visit] for each in rounds]
        moves = (each for each in insertions(instance, without, visit) if visit not in each[last])
        assert all(instance.makespan(each) >= instance.makespan(rounds) for each in moves)


@pytest.mark.parametrize("seed", range(20))
def test_the_oracle_keeps_its_guarantee(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (3, 2))[random.integers(3, size=7)] + random.normal(
        0, 1 + 2 * seed, (7, 2)
    )
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    shortest = [
        min(sum(lengths[leg] for leg in pairwise([0, *tour, 0])) for tour in permutations(range(1, 7), count))
        for count in range(7)
    ]
    for prize in (5, 20, 60):
        tree = prize_collecting_tree(lengths, prize, never_halt())
        assert tree.length - prize * len(tree.walk) <= min(np.array(shortest) - prize * np.arange(7)) + 1e-9
    allowance = int(2 * lengths[0].max()) + 1
    tour = covering_tour(lengths, allowance, never_halt())
    assert len(set(tour)) == len(tour) >= max(count for count in range(7) if shortest[count] <= allowance)
    assert tour_length(lengths, tour) <= STRETCH * allowance


def test_the_oracle_takes_part_of_a_tree_that_is_too_large():
    lengths = np.full((41, 41), 10.0) - 10 * np.eye(41)
    tour = covering_tour(lengths, 50, never_halt())
    assert len(set(tour)) >= 4
    assert tour_length(lengths, tour) <= STRETCH * 50


@pytest.mark.parametrize("seed", range(10))
def test_a_guess_of_the_optimum_covers_all_in_a_few_sweeps(seed):
    problem = drawn(seed, visits=5, on_a_plane=True)
    instance, best = Instance(problem), optimum(problem)
    rounds = cover(instance, best, never_halt())
    assert sorted(node for each in rounds for node in each) == list(range(instance.crews, instance.nodes))
    assert instance.makespan(rounds) <= STRETCH * len(instance.visits).bit_length() * best
