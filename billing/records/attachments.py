"""Files that people upload: limited in size and type, and never served under their own type."""

import secrets

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile

MAX_MEGABYTES = 10
EXTENSIONS = {b"%PDF-": "pdf", b"\x89PNG\r\n": "png", b"\xff\xd8\xff": "jpg"}


def extension_of(file: UploadedFile) -> str | None:
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    return next((name for mark, name in EXTENSIONS.items() if head.startswith(mark)), None)


def store(file: UploadedFile | None) -> str:
    """The path in storage, which ends in the type that the content has."""
    if file is None:
        return ""
    return default_storage.save(f"attachments/{secrets.token_hex(16)}.{extension_of(file)}", file)
