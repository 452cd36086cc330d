import json

from tests.cast import add_commuter, problem_file, solved_plan


def test_a_large_matrix_is_streamed_and_reads_the_same(organization, as_admin, monkeypatch):
    for number in range(3):
        add_commuter(organization, f"P{number}", km_north=4 + number)
    plan = solved_plan(organization)
    monkeypatch.setattr("ctspweb.plans.problem_download._MOST_PLACES_AT_ONCE", 3)
    response = as_admin.get(f"{plan.get_absolute_url()}problem.json")
    assert json.loads(b"".join(response.streaming_content)) == problem_file(plan)
    assert response["Content-Disposition"] == f'attachment; filename="problem-{plan.pk}.json"'
