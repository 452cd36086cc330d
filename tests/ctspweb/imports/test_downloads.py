import pytest
from django.urls import reverse

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Site
from tests.cast import HOUR, add_commuter


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_imports(importer, kind):
    importer.run(importer.client.get(reverse("imports:template", args=["campus", kind])).content)
    assert Commuter.objects.count() == 2


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_reads_back_as_no_change(importer, organization, kind):
    annex = Site.objects.create(organization=organization, name="Annex", lat=40.01, lon=-83)
    add_commuter(organization, "007", name="=SUM(A1)").week.filter(weekday=0).update(arrive=HOUR, site=annex)
    add_commuter(organization, "night", arrive=22 * HOUR, depart=30 * HOUR, role="rider")
    add_commuter(organization, "lost", home_lat=None, home_lon=None, address="1 Oak St, Town")
    add_commuter(organization, "no-week").week.all().delete()
    add_commuter(organization, "left", is_active=False)
    importer.upload(importer.client.get(reverse("imports:export", args=["campus", kind])).content)
    counts = importer.newest.summary["counts"]
    assert counts == {"people": 4, "unchanged": 4, "unplaced": 1, "new": 0, "changed": 0, "gone": 0, "bad": 0}


def test_an_empty_walk_keeps_the_persons_own(importer, organization):
    for name in "AB":
        add_commuter(organization, name, walk_minutes=7)
    rows = (
        f"{name},40.05,-83,Main,08:00,17:00,{walk}"
        for name, walk in zip("ABC", ("", "3 min", ""), strict=True)
    )
    importer.run("\n".join(["id,home_lat,home_lon,site,arrive,depart,walk", *rows]))
    assert list(Commuter.objects.values_list("walk_minutes", flat=True)) == [7, 3, 0]
    importer.upload(importer.client.get(reverse("imports:export", args=["campus", "csv"])).content)
    assert importer.newest.summary["counts"]["unchanged"] == 3
