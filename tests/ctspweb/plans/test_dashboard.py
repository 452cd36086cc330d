import pytest

from ctspweb.plans.models import Plan
from tests.cast import MONDAY


@pytest.mark.parametrize("kind", ["shuttle", "crews"])
def test_the_first_steps_stay_while_the_only_plan_is_of_another_kind(organization, as_admin, kind):
    Plan.objects.create(organization=organization, kind=kind, date=MONDAY, time_limit=1, status="ready")
    assert "Four steps lead to your first plan" in as_admin.get("/o/campus/").text
