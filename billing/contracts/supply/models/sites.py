"""A site's supply under a contract, with its products, prices and add-ons over time."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models.contracts import PowerContract
from billing.records.customers.models import Customer
from billing.records.metering.models import Direction, MeteringPoint
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.models import Dated, no_overlap
from tariffs.core.triggers import audited, notes_change
from tariffs.errors import Refused
from tariffs.periods import Days, Month
from tariffs.supply.models import AddOnRate, OreField, PricedProduct
from tariffs.supply.products import Product

# What invoicing calls this kind of contract.
KIND = "supply"
PART_TRIGGERS = [audited(), notes_change("supply", key="ROW.supply_id")]


class Supply(Dated):
    """One site's consumption or export under a contract. Each gets its own invoice.

    Its days are not entered. `operations.supply_days` sets them from what is agreed, from any
    notice, and from the customer's stay at the site. A supply that never began has no days.
    """

    contract = models.ForeignKey(
        PowerContract, models.PROTECT, related_name="sites", verbose_name=_("power contract")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="supplies", verbose_name=_("customer")
    )
    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="supplies", verbose_name=_("metering point")
    )
    direction = models.CharField(
        _("direction"), max_length=11, choices=Direction, default=Direction.CONSUMPTION
    )
    site = models.ForeignKey(
        GridContract, models.SET_NULL, null=True, editable=False, related_name="supplies"
    )
    agreed_start_date = models.DateField(editable=False)
    agreed_stop_date = models.DateField(null=True, editable=False)
    # The supply that this one took over by a transfer. The stay says on which day.
    continues = models.OneToOneField(
        "self", models.PROTECT, null=True, editable=False, related_name="successor"
    )
    # It came by a transfer to a company whose move-in was undone, and never has days again.
    is_void = models.BooleanField(default=False, editable=False)
    # After the supply has ended, hedges are still settled against spot up to this day.
    settled_until = models.DateField(null=True, editable=False)
    start_reported = models.BooleanField(_("start reported to Elhub"), default=False)
    end_reported = models.BooleanField(_("end reported to Elhub"), default=False)

    class Meta:
        verbose_name = _("supplied site")
        verbose_name_plural = _("supplied sites")
        constraints = [
            models.CheckConstraint(
                name="supply_does_not_end_before_it_starts",
                condition=Q(stop_date__gte=F("start_date")) | Q(stop_date=None),
            ),
            no_overlap("one_supply", "point", "direction"),
        ]
        triggers = [audited(), notes_change("supply", key="ROW.id")]

    def __str__(self) -> str:
        sold = (
            f" ({self.get_direction_display()})" if self.direction == Direction.PRODUCTION else ""
        )
        return self.point.address + sold

    def clean(self) -> None:
        """Skip the check of the period, since no form sets it and it may be empty."""

    @property
    def has_days(self) -> bool:
        return self.stop_date != self.start_date

    @property
    def period_text(self) -> str:
        return super().period_text if self.has_days else str(_("Never begun"))

    @property
    def predecessors(self) -> list["Supply"]:
        """The supplies that were handed on to become this one, the latest first."""
        return [self.continues, *self.continues.predecessors] if self.continues else []

    @property
    def holders(self) -> list["Supply"]:
        """This supply and all that are linked to it by transfers, the earliest first."""
        successor: Supply | None = getattr(self, "successor", None)
        return successor.holders if successor else [*reversed(self.predecessors), self]

    def require_days(self) -> None:
        if not self.has_days:
            cause = _("The supply of %(site)s never began, so there is nothing to change or end.")
            raise Refused(cause % {"site": self})

    def product_on(self, day: date) -> "ProductPeriod":
        """The product of a day. Where none is agreed, it is spot (power terms § 10)."""
        fallback = Product.SPOT if self.direction == Direction.CONSUMPTION else Product.PROSUMER
        agreed = (period for period in self.products.all() if period.covers(day))
        return next(agreed, None) or ProductPeriod(supply=self, product=fallback, start_date=day)

    def price_on(self, day: date) -> "SitePrice | None":
        return next((p for p in reversed(self.prices.all()) if p.start_date <= day), None)


class ProductPeriod(PricedProduct, Dated):
    """The product that a site has for some days, with its agreed volume."""

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="products")
    annual_volume_kwh = models.PositiveBigIntegerField(
        _("agreed kWh a year"), null=True, blank=True
    )

    class Meta:
        verbose_name = _("product")
        verbose_name_plural = _("products")
        ordering = ["start_date"]
        constraints = [*Dated.Meta.constraints, no_overlap("one_product", "supply")]
        triggers = PART_TRIGGERS

    def __str__(self) -> str:
        return str(self.portfolio or self.get_product_display())

    @property
    def positions(self) -> list["AdvisoryPosition"]:
        """The advisory positions that this product settles."""
        if self.product != Product.ADVISORY:
            return []
        return [hedge.position for hedge in self.supply.hedges.all()]

    def clean(self) -> None:
        super().clean()
        if self.has_volume and not self.annual_volume_kwh:
            raise ValidationError({"annual_volume_kwh": _("This product needs it.")})
        if self.product == Product.FINANCIAL_FIXED and self.start_date and self.start_date.day != 1:
            raise ValidationError(
                {"start_date": _("A financial fixed price starts on the first of a month.")}
            )

    def facts(self) -> list[tuple[object, str]]:
        """The product and its prices as labels and values, for letters, pages and invoices."""
        prices = [
            (_("Fixed price"), self.fixed_price_ore),
            (_("Cap"), self.cap_ore),
            (_("Premium"), self.premium_ore),
        ]
        volume = self.annual_volume_kwh if self.has_volume else None
        return [
            (_("Product"), str(self)),
            *((label, formats.ore(price)) for label, price in prices if price is not None),
            *([(_("Agreed volume a year"), f"{formats.number(volume)} kWh")] if volume else []),
            *(
                [(_("The product runs through"), formats.day(self.days.last))]
                if self.stop_date
                else []
            ),
        ]


class SitePrice(models.Model):
    """The markup and the monthly fee (power terms § 3.1), from a day until the next row."""

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="prices")
    start_date = models.DateField(_("applies from"))
    markup_ore = OreField(_("markup, øre/kWh"))
    monthly_fee = MoneyField(_("monthly fee, kr"), validators=[MinValueValidator(0)])
    # Set by a change of prices or product that the customer was told of. A file leaves those.
    changed_here = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("price")
        verbose_name_plural = _("prices")
        ordering = ["start_date"]
        constraints = [
            models.UniqueConstraint(fields=["supply", "start_date"], name="site_price_once")
        ]
        triggers = [
            audited(),
            notes_change("supply", key="ROW.supply_id", days="daterange(ROW.start_date, NULL)"),
        ]

    def __str__(self) -> str:
        return ""

    def facts(self) -> list[tuple[object, str]]:
        return [
            (_("Markup"), formats.ore(self.markup_ore)),
            (_("Monthly fee"), formats.kroner(self.monthly_fee)),
        ]


class AdvisoryPosition(NamedTuple):
    """A position's kWh lie evenly over its whole month (power terms § 9.2).

    `days` are those of the month on which the customer still holds it.
    """

    days: Days
    kwh: int
    price_ore: Decimal


class Hedge(models.Model):
    """A stored advisory position for one month, taken on the customer's order."""

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="hedges")
    month = models.DateField(_("month"))
    kwh = models.PositiveBigIntegerField("kWh")
    price_ore = OreField(_("price, øre/kWh"))
    # A change of product closed the position from this day in its month.
    closed_date = models.DateField(null=True, editable=False)

    class Meta:
        verbose_name = _("advisory position")
        verbose_name_plural = _("advisory positions")
        ordering = ["month", "pk"]
        triggers = [
            audited(),
            notes_change(
                "supply",
                key="ROW.supply_id",
                days="daterange(ROW.month, ROW.month + 1)",
                dated=False,
            ),
        ]

    def __str__(self) -> str:
        return ""

    @property
    def position(self) -> AdvisoryPosition:
        days = Days(self.month, self.closed_date or Month.of(self.month).stop)
        return AdvisoryPosition(days, self.kwh, self.price_ore)


class AddOn(Dated):
    """An optional service that a site has for some days (power terms § 13).

    Guarantees of origin are on unless a row turns them off (§ 13.3).
    """

    class Kind(models.TextChoices):
        EXTENDED_REPORT = AddOnRate.Kind.EXTENDED_REPORT.value, _("Extended report")
        LIVE_READINGS = AddOnRate.Kind.LIVE_READINGS.value, _("Live readings")
        NO_GUARANTEES = "no_guarantees", _("No guarantees of origin")

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="add_ons")
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)

    class Meta:
        verbose_name = _("add-on")
        verbose_name_plural = _("add-ons")
        constraints = [*Dated.Meta.constraints, no_overlap("one_add_on", "supply", "kind")]
        triggers = PART_TRIGGERS

    def __str__(self) -> str:
        return self.get_kind_display()
