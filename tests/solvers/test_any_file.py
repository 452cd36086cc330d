"""Whatever is in a problem file or a plan file, it is refused in words, or else it is solved or judged."""

import json
from functools import cache

import pytest

from solvers import KIND_NAMES, Budget, ProblemError, get_kind
from tests.damage import assert_refused_or_read, damaged_bytes, damaged_json, tries
from tests.solvers.every_kind import VRPLIB, samples

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_kind = pytest.mark.parametrize("name", KIND_NAMES)
documents = cache(samples)


@cache
def load_kernels(name, method):
    get_kind(name).method(method).compile()


def solved(kind, problem, method="auto"):
    """`Kind.solve` raises unless the verifier accepts the plan."""
    load_kernels(kind.name, method)
    return kind.solve(problem, Budget(0.3, iterations=2, threads=1), method=method)


def damaged_file(name, draw):
    document = draw.choice(documents(name))
    if isinstance(document, str):
        return damaged_bytes(document.encode(), draw)
    if name == "vanpool" and draw.random() < 0.4:
        return damaged_bytes(VRPLIB.encode(), draw)
    if draw.random() < 0.15:
        return damaged_bytes(json.dumps(document, indent=1).encode(), draw)
    return json.dumps(damaged_json(document, draw)).encode()


def read(kind, data, folder):
    (folder / "problem").write_bytes(data)
    return kind.read(folder / "problem")


@every_kind
def test_a_problem_that_is_read_can_be_written_and_read_again(name, tmp_path):
    kind = get_kind(name)

    def read_twice(data):
        written = kind.dump(read(kind, data, tmp_path))
        try:
            assert kind.dump(read(kind, kind.document_text(written).encode(), tmp_path)) == written
        except ProblemError as error:
            raise AssertionError(error) from error

    assert_refused_or_read((damaged_file(name, draw) for draw in tries(120)), read_twice, ProblemError)


@every_kind
def test_a_problem_that_is_read_is_solved_or_refused(name, tmp_path):
    kind = get_kind(name)

    def readable(draw):
        while True:
            try:
                read(kind, data := damaged_file(name, draw), tmp_path)
            except ProblemError:
                continue
            return draw.choice(list(kind.methods)), data

    def solve(case):
        try:
            plan = solved(kind, read(kind, case[1], tmp_path), case[0])
        except ProblemError:
            return
        json.dumps(plan, allow_nan=False)

    assert_refused_or_read(map(readable, tries(4)), solve, ())


@every_kind
def test_a_plan_is_refused_or_judged(name):
    kind = get_kind(name)
    problem = kind.parse(documents(name)[-1])
    plan = json.loads(json.dumps(solved(kind, problem)))

    def judge(damaged):
        violations = kind.verify(problem, damaged)
        assert all(each.encode() for each in violations)
        if not violations:
            claimed = {key: damaged["objective"][key] for key in plan["objective"]}
            assert claimed == pytest.approx(plan["objective"], abs=0.01)

    assert_refused_or_read((damaged_json(plan, draw) for draw in tries(200)), judge, ProblemError)
