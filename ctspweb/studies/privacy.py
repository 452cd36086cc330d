"""Taking an erased person's homes out of studies."""

from collections.abc import Iterable
from typing import Any

from django.dispatch import receiver

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import erasing
from ctspweb.plans.travel import table_places
from ctspweb.service.privacy import forget_homes
from ctspweb.studies.models import Snapshot


def forget_people(snapshot: Snapshot, keys: Iterable[str]) -> None:
    for key in snapshot.homes.keys() & keys:
        if home := table_places(snapshot.travel)[snapshot.homes.pop(key)]:
            forget_homes({home}, int(key))
        snapshot.save(update_fields=["homes"])


@receiver(erasing)
def _forget(commuter: Commuter, **_: Any) -> None:
    for snapshot in Snapshot.objects.defer("day").select_for_update():
        forget_people(snapshot, [str(commuter.pk)])
