import mimetypes

from django.http import HttpResponse
from django.utils.http import content_disposition_header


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
