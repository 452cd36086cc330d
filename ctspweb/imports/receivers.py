from typing import Any

from django.dispatch import receiver
from django.template.defaultfilters import pluralize
from django.urls import reverse

from ctspweb.celery import enqueue
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import erasing
from ctspweb.imports import homes, privacy, services, tasks
from ctspweb.imports.models import OnlineAnswer
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import road_map_ready
from ctspweb.organizations.todo import Todo, collecting


@receiver(road_map_ready)
def look_up_again(organization: Organization, **_: Any) -> None:
    """Homes are placed before this worker goes on, since its next job may be a plan that needs them."""
    homes.place_homes(organization)
    enqueue(tasks.index_addresses, organization.pk)
    upload = services.open_import()
    counts = upload.summary.get("counts", {}) if upload else {}
    if upload and (counts.get("unplaced") or counts.get("bad")) and services.queue_preview(upload):
        tasks.start(upload)


@receiver(erasing)
def forget_address(commuter: Commuter, **_: Any) -> None:
    """Nothing says whose a former address was, or a sample, so everyone's go."""
    OnlineAnswer.objects.filter(address=commuter.address).delete()
    privacy.former_addresses().delete()
    privacy.forget_samples(services.committed_imports())


@receiver(collecting)
def todos(organization: Organization, **_: Any) -> list[Todo]:
    found = []
    if count := homes.without_home().count():
        text = f"Place {count:,} home{pluralize(count)} on the map"
        found.append(Todo(text, reverse("imports:addresses", args=[organization.slug])))
    if (upload := services.open_import()) and not upload.in_progress:
        text = f"Finish importing {upload.name}"
        found.append(Todo(text, reverse("imports:detail", args=[organization.slug, upload.pk])))
    return found
