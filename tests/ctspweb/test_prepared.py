from datetime import timedelta

import pytest
from django.forms import model_to_dict
from django_scopes import ScopeError
from django_scopes.state import state

from ctspweb.organizations.access import within
from ctspweb.organizations.models import Holiday
from ctspweb.prepared import prepared
from tests.cast import MONDAY

pytestmark = [pytest.mark.postgres, pytest.mark.sqlite]

TUESDAY = MONDAY + timedelta(days=1)


@prepared
def holidays_on(*days):
    return Holiday.objects.filter(date__in=days).select_related("organization").order_by("date")


def names(*days):
    return [holiday.name for holiday in holidays_on(*days)]


def test_each_call_has_its_own_values_rows_and_scope(organization, other_organization):
    for day, name in ((MONDAY, "First"), (TUESDAY, "Second")):
        Holiday.objects.create(organization=organization, date=day, name=name)
    Holiday.objects.create(organization=other_organization, date=MONDAY, name="Theirs")
    assert (names(MONDAY), names(TUESDAY), names(TUESDAY, MONDAY)) == (
        ["First"],
        ["Second"],
        ["First", "Second"],
    )
    Holiday.objects.update(name="Renamed")
    assert names(MONDAY) == ["Renamed"]
    with within(other_organization):
        (theirs,) = holidays_on(MONDAY)
        assert Holiday.organization.is_cached(theirs)
        assert model_to_dict(theirs) == model_to_dict(Holiday.objects.get(name="Theirs"))
        assert model_to_dict(theirs.organization) == model_to_dict(other_organization)
    state.set({})
    with pytest.raises(ScopeError):
        names(MONDAY)
