"""Keeping an uploaded file while a preview asks for a yes, since a browser sends it only once."""

import secrets
from typing import cast

from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from tariffs.errors import Refused

FIELD = "_kept_files"
KEPT_SECONDS = 3600


def keep(request: HttpRequest, files: MultiValueDict[str, UploadedFile]) -> str:
    """The token to post in `FIELD`. It gives the files back to this user alone."""
    forget(request)
    if not files:
        return ""
    token, kept = secrets.token_hex(16), {}
    for name in files:
        file = cast(UploadedFile, files[name])
        file.seek(0)
        kept[name] = (file.name, file.read())
    cache.set(_key(request, token), kept, KEPT_SECONDS)
    return token


def files_of(request: HttpRequest) -> MultiValueDict[str, UploadedFile]:
    """The files that were sent now, and else those that were kept. Refuses if they are gone."""
    files = request.FILES.copy()
    if token := request.POST.get(FIELD):
        kept = cache.get(_key(request, token))
        if kept is None and not files:
            raise Refused(_("The file is no longer kept. Choose it again."))
        for name, (file_name, content) in (kept or {}).items():
            files.setdefault(name, SimpleUploadedFile(file_name, content))
    return files


def forget(request: HttpRequest) -> None:
    if token := request.POST.get(FIELD):
        cache.delete(_key(request, token))


def _key(request: HttpRequest, token: str) -> str:
    return f"kept-files-{request.user.pk}-{token.encode()[:32].hex()}"
