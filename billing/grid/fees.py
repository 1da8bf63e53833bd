"""The grid company's fees as one-off charges."""

from datetime import date
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge
from tariffs.core.models import in_force
from tariffs.core.operations import freeze, usage
from tariffs.errors import Refused
from tariffs.formats import day
from tariffs.grid.models import FeeList
from tariffs.periods import DAY


def charge_fee(kind: str, contract: Any, name: str, on: date) -> Charge:
    """`name` is the fee's field, and its line's code."""
    fees = FeeList.standing().filter(in_force(on)).first()
    if fees is None:
        raise Refused(_("No list of fees covers %(day)s. Enter one.") % {"day": day(on)})
    freeze([usage(fees, on + DAY)])
    text = capfirst(getattr(FeeList._meta.get_field(name), "verbose_name", name))
    return add_charge(kind, contract, code=name, text=text, amount=getattr(fees, name), on=on)
