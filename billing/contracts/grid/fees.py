"""The grid company's fees as one-off charges."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.invoicing.billers import DerivedCharge
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge
from tariffs.core.models import covering
from tariffs.core.operations import freeze, usage
from tariffs.errors import Held, Refused
from tariffs.grid.models import FeeList
from tariffs.levies.models import PublicRate
from tariffs.levies.pricing import vat_percent
from tariffs.periods import DAY


def fee_name(name: str) -> StrOrPromise:
    """`name` is the fee's field, and its line's code."""
    label: StrOrPromise = capfirst(getattr(FeeList._meta.get_field(name), "verbose_name", name))
    return label


class Fees:
    """The lists of fees and the VAT rates, read once."""

    def __init__(self) -> None:
        self._lists = list(FeeList.standing())
        self._vat: Sequence[PublicRate] = list(
            PublicRate.standing().filter(kind=PublicRate.Kind.VAT)
        )

    def vat_on(self, day: date, *, private: bool, municipality: str) -> Decimal:
        """As `tariffs.levies.queries.vat_on`."""
        rate = next((r for r in reversed(self._vat) if r.start_date <= day), self._vat[0])
        return vat_percent(private=private, municipality=municipality, rate_of=lambda _: rate.value)

    def charge(self, name: str, day: date, vat: Decimal | None = None) -> DerivedCharge:
        """Raises `Held` if no list covers the day."""
        fees = covering(self._lists, day)
        if fees is None:
            raise Held(_("No list of fees covers %(day)s. Enter one."), day=day)
        usages = [usage(fees, day + DAY)]
        return DerivedCharge(
            name, fee_name(name), getattr(fees, name), day, usages=usages, vat_percent=vat
        )


def charge_fee(kind: str, contract: Any, name: str, on: date) -> Charge:
    """For a fee that no standing fact gives, and that is therefore stored."""
    try:
        fee = Fees().charge(name, on)
    except Held as held:
        raise Refused(str(held)) from None
    freeze(fee.usages)
    return add_charge(kind, contract, code=name, text=fee.text, amount=fee.amount, on=on)
