"""The grid company's list of fees, as derived charges."""

from datetime import date
from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.invoicing.billers import DerivedCharge
from tariffs.core.models import covering
from tariffs.core.operations import usage
from tariffs.errors import Held
from tariffs.grid.models import FeeList
from tariffs.periods import DAY


def fee_name(name: str) -> StrOrPromise:
    """Give a fee's text. `name` is its field in the list, and its line's code."""
    label: StrOrPromise = capfirst(getattr(FeeList._meta.get_field(name), "verbose_name", name))
    return label


class Fees:
    """The lists of fees, read once."""

    def __init__(self) -> None:
        self._lists = list(FeeList.standing())

    def charge(self, name: str, day: date, vat: Decimal | None = None) -> DerivedCharge:
        """Price a fee by the list of a day. Raises `Held` if no list covers the day."""
        fees = covering(self._lists, day)
        if fees is None:
            raise Held(_("No list of fees covers %(day)s. Enter one."), day=day)
        usages = [usage(fees, day + DAY)]
        return DerivedCharge(
            name, fee_name(name), getattr(fees, name), day, usages=usages, vat_percent=vat
        )
