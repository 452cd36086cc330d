from django.db.models import QuerySet
from rest_framework import mixins, serializers

from ctspweb.api import fields
from ctspweb.api.base import ApiViewSet
from ctspweb.audit.filters import EntryFilter, entries
from ctspweb.audit.models import Entry


class AuditEntrySerializer(fields.ModelSerializer):
    who = serializers.CharField()
    what = serializers.CharField(help_text="For people.")
    action = serializers.CharField(help_text="For programs, such as `plan.publish`.")

    class Meta:
        model = Entry
        fields = ("id", "at", "who", "what", "via", "token", "action", "object_type", "object_id")


class AuditTrail(mixins.ListModelMixin, ApiViewSet):
    """What admins did, newest first. Nothing can change it."""

    area = "access"
    serializer_class = AuditEntrySerializer
    filterset_class = EntryFilter

    def get_queryset(self) -> QuerySet[Entry]:
        return entries()
