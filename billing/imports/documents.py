"""Reading JSON and XML safely."""

import json
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing.imports.source import Source

JSON_MEGABYTES = 300


def json_of(source: Source) -> Any:
    try:
        return json.loads(source.text(megabytes=JSON_MEGABYTES), parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        source.problems.refuse(
            _("This is not valid JSON, or it is nested too deeply."),
            line=getattr(error, "lineno", 0),
        )
