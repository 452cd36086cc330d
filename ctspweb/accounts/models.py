import uuid

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone

from ctspweb.fields import EncryptedTextField


class User(AbstractUser):
    """Someone who signs in. What they may do comes from their memberships."""


class Letter(models.Model):
    """A mail about an account, until it is sent. Its body holds a secret link."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="+")
    uid = models.UUIDField(default=uuid.uuid4)
    to = models.EmailField()
    subject = models.TextField()
    body = EncryptedTextField()
    created_at = models.DateTimeField(default=timezone.now)
    tried_at = models.DateTimeField(null=True)


class Attempt(models.Model):
    """Counts against one limit until it expires. `key` is a keyed hash, so it shows no name or address."""

    key = models.CharField(max_length=64, db_index=True)
    expires_at = models.DateTimeField(db_index=True)
