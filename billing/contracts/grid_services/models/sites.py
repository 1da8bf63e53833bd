"""Temporary supplies, closures and protected poles."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from billing.records.customers.models import Customer
from tariffs.core.models import Dated
from tariffs.core.triggers import audited, notes_change
from tariffs.use import Use


class TemporarySupply(Dated):
    """Power for a building site or an event. What it draws is billed on its metering point."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="temporary_supplies", verbose_name=_("customer")
    )
    address = models.CharField(_("site address"), max_length=300)
    municipality = models.CharField(_("municipality number"), max_length=4)
    use = models.CharField(_("use"), max_length=20, choices=Use)
    amperes = models.PositiveIntegerField(_("main fuse, A"))
    cabinet = models.BooleanField(_("rents a cabinet"))
    out_of_hours = models.BooleanField(_("connected outside working hours"), default=False)
    with_fee = models.BooleanField(_("the fee is charged"), default=True)

    class Meta(Dated.Meta):
        verbose_name = _("temporary supply")
        verbose_name_plural = _("temporary supplies")
        triggers = [audited(), notes_change("temporary", key="ROW.id", dated=False)]

    def __str__(self) -> str:
        return self.address


class Closure(Dated):
    """A site is closed. Its contract ended with that, and a new one begins if it is reopened.

    The days follow the contracts, by `closures.follow_stays`. `stop_date` is the day of reopening.
    """

    contract = models.OneToOneField(
        GridContract, models.PROTECT, related_name="closure", verbose_name=_("grid contract")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="closures", verbose_name=_("customer")
    )
    for_debt = models.BooleanField(_("for unpaid grid rent"), default=False)
    with_fee = models.BooleanField(_("the reopening fee is charged"), default=False)
    with_fixed_charge = models.BooleanField(_("a short closure is charged"), default=True)

    class Meta(Dated.Meta):
        verbose_name = _("closed site")
        verbose_name_plural = _("closed sites")
        triggers = [audited()]

    def __str__(self) -> str:
        return self.contract.point.address

    @property
    def can_be_reopened(self) -> bool:
        return self.stop_date is None and self.contract.closed_until is not None


class ProtectedPole(models.Model):
    """Short-circuit protection was fitted on a site's pole. Its fee follows from the day."""

    contract = models.ForeignKey(
        GridContract, models.PROTECT, related_name="+", verbose_name=_("grid contract")
    )
    date = models.DateField(_("date"))
    with_fee = models.BooleanField(_("the fee is charged"), default=True)

    class Meta:
        verbose_name = _("protection on a pole")
        verbose_name_plural = _("protection on poles")
        triggers = [audited()]

    def __str__(self) -> str:
        return self.contract.point.address
