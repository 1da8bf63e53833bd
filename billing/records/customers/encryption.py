"""Secrets at rest. The first key writes; every key reads, so that keys can be rotated."""

import hashlib
import hmac
from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, MultiFernet
from django.conf import settings


def _derived(key: str, purpose: str) -> bytes:
    return hmac.digest(key.encode(), purpose.encode(), hashlib.sha256)


def _cipher() -> MultiFernet:
    keys = settings.IDENTITY_KEYS
    return MultiFernet([Fernet(urlsafe_b64encode(_derived(key, "encryption"))) for key in keys])


def encrypt(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def decrypt(token: str) -> str:
    return _cipher().decrypt(token).decode()


def keyed_hashes(text: str) -> list[str]:
    """What to look a secret up by. The first is the one to store."""
    return [_derived(key, f"lookup:{text}").hex() for key in settings.IDENTITY_KEYS]
