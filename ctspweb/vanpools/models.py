from django.db import models

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Owned


class Member(Owned):
    """Wants a seat in a van on each day that they come in. Their home, site and hours are the roster's."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+")
    can_drive = models.BooleanField(
        "offers to drive",
        default=False,
        help_text="The driver keeps the van at home and collects the others.",
    )

    class Meta:
        ordering = ["commuter__external_id"]
        constraints = [models.UniqueConstraint(fields=["commuter"], name="one_vanpool_membership")]

    def __str__(self) -> str:
        return str(self.commuter)
