"""Files that people upload: limited in size and type, and never served under their own type."""

import secrets
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from billing.presentation.downloads import download

MAX_MEGABYTES = 10
EXTENSIONS = {b"%PDF-": "pdf", b"\x89PNG\r\n": "png", b"\xff\xd8\xff": "jpg"}


def _extension(file: UploadedFile) -> str | None:
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    return next((name for mark, name in EXTENSIONS.items() if head.startswith(mark)), None)


class AttachmentField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Attachment"))
        options.setdefault("required", False)
        options.setdefault("help_text", _("PDF, JPEG or PNG, at most 10 MB."))
        super().__init__(widget=forms.FileInput({"accept": ".pdf,.jpg,.jpeg,.png"}), **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and (value.size > MAX_MEGABYTES * 1024**2 or not _extension(value)):
            raise ValidationError(_("The file must be a PDF, JPEG or PNG of at most 10 MB."))


def store(file: UploadedFile | None) -> str:
    """The path in storage, which ends in the type that the content has."""
    if file is None:
        return ""
    return default_storage.save(f"attachments/{secrets.token_hex(16)}.{_extension(file)}", file)


def serve(path: str, name: str) -> HttpResponse:
    with default_storage.open(path) as file:
        return download(file.read(), f"{name}.{path.rpartition('.')[2]}")


def serve_from(rows: QuerySet[Any], key: str) -> HttpResponse:
    """The attachment of the one among these rows that a query string names."""
    row = get_object_or_404(
        rows.exclude(attachment=""), pk=key if key.isascii() and key.isdigit() else 0
    )
    return serve(row.attachment, f"attachment-{row.pk}")
