from ctspweb import jobs
from ctspweb.celery import app, unless_waiting
from ctspweb.organizations import roads
from ctspweb.organizations.access import within
from ctspweb.organizations.models import RoadMap


@app.task(takes_long=True)
def import_road_map(pk: int) -> None:
    if road_map := RoadMap._base_manager.filter(pk=pk).first():
        with within(road_map.organization):
            roads.import_road_map(road_map)


@app.task(takes_long=True)
def settle_road_map(pk: int) -> None:
    if road_map := RoadMap._base_manager.filter(pk=pk, is_settled=False).first():
        with within(road_map.organization):
            roads.settle(road_map)


@app.task
def resume_road_maps() -> None:
    jobs.resume(RoadMap._base_manager.all(), unless_waiting(import_road_map))
    jobs.send_overdue(RoadMap._base_manager.filter(is_settled=False), unless_waiting(settle_road_map))
