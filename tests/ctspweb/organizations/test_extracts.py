from django.core.files import File

from ctspweb.datadir import road_cache_dir
from ctspweb.imports.geocoding import locate_address
from ctspweb.organizations import roads
from ctspweb.organizations.extracts import extract_path
from tests.routing.maps import Map, at


def test_a_road_map_works_on_a_storage_that_has_no_local_files(organization, settings, tmp_path):
    settings.STORAGES = settings.STORAGES | {
        "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    }
    osm = Map(tmp_path)
    osm.road((0, 0), (500, 0), name="High Street")
    osm.house((100, 10), "1", "High Street")
    for _ in range(3):
        with osm.write().open("rb") as file:
            road_map = roads.store_road_map(organization, File(file))
        roads.import_road_map(road_map)

    assert roads.router_for(organization).table([at(0, 0)], [at(500, 0)]).metres[0, 0] == 500
    assert locate_address(organization, "1 High Street").point is not None
    copies = list((road_cache_dir() / "extracts").iterdir())
    assert extract_path(road_map) in copies
    assert len(copies) == 2, "the map that was in use during the last import, but not the one before"
