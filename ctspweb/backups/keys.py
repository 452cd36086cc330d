"""Stored secrets move from the key of the install that made a backup to the key of this one."""

from contextlib import suppress

from cryptography.fernet import Fernet, InvalidToken

from ctspweb.fields import cipher_key


class Keyring:
    """It counts the secrets that neither key opens."""

    def __init__(self, other_key: str = "") -> None:
        self._own = Fernet(cipher_key())
        self._other = Fernet(other_key) if other_key else None
        self.unreadable = 0

    def under_own_key(self, stored: str) -> str:
        if not stored or _opened(self._own, stored) is not None:
            return stored
        if self._other and (secret := _opened(self._other, stored)) is not None:
            return self._own.encrypt(secret).decode()
        self.unreadable += 1
        return stored


def _opened(cipher: Fernet, stored: str) -> bytes | None:
    with suppress(InvalidToken):
        return cipher.decrypt(stored)
    return None
