import json
import re
from pathlib import Path

from solvers import Budget
from solvers.crews import KIND


def test_the_manual_s_problem_gives_the_manual_s_plan():
    manual = (Path(__file__).parents[3] / "docs/crews.md").read_text(encoding="utf-8")
    problem, plan = map(json.loads, re.findall(r"```json\n(.*?)```", manual, re.DOTALL))
    assert KIND.solve(KIND.parse(problem), Budget(iterations=10)) | {"seconds": 0.1} == plan
