from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from ctspweb.audit.actions import ACTIONS
from ctspweb.organizations.models import Owned


def _link_to(model: str) -> Any:
    return models.ForeignKey(model, null=True, on_delete=models.SET_NULL, related_name="+")


class Entry(Owned):
    """People are linked, not named, so that erasing them leaves only their numbers."""

    class Via(models.TextChoices):
        PAGE = "page", "Pages"
        API = "api", "API"
        SCIM = "scim", "SCIM"

    at = models.DateTimeField(default=timezone.now)
    user = _link_to(settings.AUTH_USER_MODEL)
    user_number = models.BigIntegerField()
    via = models.CharField(max_length=4, choices=Via)
    token = models.CharField(max_length=100, blank=True, help_text="The name of the token that was used.")
    action = models.CharField(max_length=40)
    object_type = models.CharField(max_length=60, blank=True)
    object_id = models.BigIntegerField(null=True)
    label = models.CharField(max_length=200, blank=True)  # What the object was called, unless a person.
    # Whom the object is, or belongs to: someone on the roster, or else an account.
    commuter = _link_to("commuters.Commuter")
    account = _link_to(settings.AUTH_USER_MODEL)

    class Meta:
        ordering = ["-at", "-pk"]
        indexes = [models.Index(fields=["organization", "at"])]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("An entry of the audit trail never changes.")
        super().save(*args, **kwargs)

    @property
    def who(self) -> str:
        if self.user is None:
            return f"An erased person (account {self.user_number})"
        return self.user.email or self.user.username

    @property
    def what(self) -> str:
        person = self.commuter or (self.account and (self.account.email or self.account.username))
        if person is None:
            is_the_object = self.object_type == "commuter"
            person = f"person {self.object_id}, now erased" if is_the_object else "an erased person"
        return ACTIONS[self.action].words.format(person=person, thing=self.label)
