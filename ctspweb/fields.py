"""Model fields that change a value on its way to the database."""

import base64
import json
import zlib
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac


def cipher_key() -> str:
    """Drawn from the secret key, which cannot be worked out from it."""
    key = salted_hmac("ctspweb.fields", "stored secrets", secret=settings.SECRET_KEY, algorithm="sha256")
    return base64.urlsafe_b64encode(key.digest()).decode()


def _cipher() -> Fernet:
    return Fernet(cipher_key())


class EncryptedTextField(models.TextField):
    """Encrypted under the secret key, so it cannot be filtered on. Under another key it reads as empty."""

    def get_prep_value(self, value: Any) -> Any:
        return _cipher().encrypt(value.encode()).decode() if value else value

    def from_db_value(self, value: str | None, *_: Any) -> str | None:
        try:
            return _cipher().decrypt(value).decode() if value else value
        except InvalidToken:
            return ""


class DamagedValueError(Exception):
    """What the database holds cannot be unpacked."""


class PackedJSONField(models.Field):
    """A large JSON document, stored compressed. A plan shrinks to about a tenth."""

    def get_internal_type(self) -> str:
        return "BinaryField"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if value is None:
            return None
        return connection.Database.Binary(zlib.compress(json.dumps(value, separators=(",", ":")).encode(), 3))

    def from_db_value(self, value: bytes | None, *_: Any) -> Any:
        try:
            return None if value is None else json.loads(zlib.decompress(value))
        except (zlib.error, ValueError) as error:
            raise DamagedValueError(str(self)) from error

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)
