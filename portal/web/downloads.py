"""Answering with a file. It is always saved, never shown as part of the site."""

import mimetypes

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from billing.contracts.supply.models import Event
from billing.records.cases.models import Message


def download(content: bytes, filename: str) -> HttpResponse:
    content_type = mimetypes.guess_type(filename)[0] or "application/octet-stream"
    return HttpResponse(
        content,
        content_type=content_type,
        headers={
            "Content-Disposition": content_disposition_header(True, filename) or "",
            "Cache-Control": "private, no-store",
        },
    )


def serve(path: str, name: str) -> HttpResponse:
    with default_storage.open(path) as file:
        return download(file.read(), f"{name}.{path.rpartition('.')[2]}")


def serve_from(rows: QuerySet[Message] | QuerySet[Event], key: str) -> HttpResponse:
    """The attachment of the one among these rows that a query string names."""
    row = (
        rows.exclude(attachment="").filter(pk=key if key.isascii() and key.isdigit() else 0).first()
    )
    if row is None:
        raise Http404
    return serve(row.attachment, f"attachment-{row.pk}")
