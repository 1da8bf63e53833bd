"""Short names for the types in Django's own signatures, which pages and forms override."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.utils.datastructures import MultiValueDict

# The model whose rows an admin page shows.
M = TypeVar("M", bound=models.Model)

ModelField = models.Field[Any, Any]
# A name, or several that share a line.
FieldLayout = list[str | list[str] | tuple[str, ...]]
# What a template is given.
Context = dict[str, object]
# What a form is bound to. Both are None while it has not been sent.
FormData = Mapping[str, object] | None
FormFiles = MultiValueDict[str, UploadedFile] | None
