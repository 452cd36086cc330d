from django.core.files.storage import default_storage

from ctspweb.plans.models import TravelTable
from tests.cast import solved_plan

ROSTER = """id,home_lat,home_lon,site,site_lat,site_lon,arrive,depart
A,40.04,-83,Main,40,-83,8,17
B,40.05,-83,Main,40,-83,8,17
"""


def test_a_roster_becomes_a_plan_on_a_storage_with_no_local_files(importer, organization, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    in_memory = {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    settings.STORAGES = settings.STORAGES | {"default": in_memory}
    importer.run(ROSTER)
    plan = solved_plan(organization, time_limit=1)
    assert (plan.status, plan.kpis["commuters"]) == ("ready", 2)
    assert default_storage.exists(TravelTable.objects.get().file.name)
    assert not list(tmp_path.iterdir())
