from typing import Any

from django.dispatch import receiver

from ctspweb.celery import enqueue
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import erasing
from ctspweb.retention.models import PendingSweep
from ctspweb.retention.tasks import sweep_places


@receiver(erasing)
def _sweep_former_homes(commuter: Commuter, **_: Any) -> None:
    PendingSweep.objects.create(organization=commuter.organization)
    enqueue(sweep_places, commuter.organization_id)
