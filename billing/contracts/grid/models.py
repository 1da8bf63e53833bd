"""Grid contracts, and the dated facts and agreements that they are priced by."""

from datetime import date
from decimal import Decimal

from django.contrib.postgres.constraints import ExclusionConstraint
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer
from billing.records.metering.dated import FROM_START, FactChange, value_on
from billing.records.metering.models import MeteringPoint
from tariffs.core.models import Dated, DateRange, no_overlap
from tariffs.core.triggers import audited, notes_change, notes_first_values
from tariffs.grid.models import Tariff
from tariffs.periods import DAY, Days
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.use import Use, is_private

OPEN = date.max
CONTRACT_FACTS = ("use", "reduced_tax", "annual_kwh")


class Contracts(models.QuerySet["GridContract"]):
    def with_days(self) -> "Contracts":
        """Leave out those that a back-dated move-out or an undone move-in has emptied."""
        return self.exclude(stop_date=F("start_date"))

    def held_from(self, day: date) -> "Contracts":
        """Select those whose customer holds the site, closed or not, on this day or later."""
        held = Q(stop_date=None) | Q(stop_date__gt=day) | Q(closed_until__gt=day)
        return self.with_days().filter(held)


class GridContract(Dated):
    """A customer draws power at a metering point, from moving in to moving out or closing.

    The columns in `CONTRACT_FACTS` are first values, which hold until a `ContractChange`.
    Only `operations` and `register` write its days.
    """

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="grid_contracts", verbose_name=_("customer")
    )
    point = models.ForeignKey(
        MeteringPoint,
        models.PROTECT,
        related_name="grid_contracts",
        verbose_name=_("metering point"),
    )
    use = models.CharField(_("use"), max_length=20, choices=Use)
    tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("grid tariff"),
        help_text=_("Empty when the site is in another company's grid."),
    )
    permanent_home_date = models.DateField(
        _("approved as a permanent home from"),
        null=True,
        blank=True,
        help_text=_("A holiday home counts as a household from this day."),
    )
    reduced_tax = models.BooleanField(_("entitled to reduced electricity tax"), default=False)
    annual_kwh = models.PositiveBigIntegerField(_("expected kWh a year"), null=True, blank=True)
    industry_code = models.CharField(_("industry code"), max_length=10, blank=True)
    # Closing a site ends its contract on `closed_date`. The customer still holds the site until
    # the day before `closed_until`, which is OPEN while they have not moved out. A move-out that
    # is dated before the closure keeps `closed_date`, in case the move is later put right.
    closed_date = models.DateField(null=True, editable=False)
    closed_until = models.DateField(null=True, editable=False)
    # The contract before it in the stay. It is set on a reopening, and on one left without days.
    continues = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="+"
    )

    objects = Contracts.as_manager()

    class Meta:
        verbose_name = _("grid contract")
        verbose_name_plural = _("grid contracts")
        constraints = [
            models.CheckConstraint(
                name="grid_gridcontract_dates",
                condition=Q(stop_date__gte=F("start_date")) | Q(stop_date=None),
            ),
            models.CheckConstraint(
                name="closed_from_its_end",
                condition=Q(closed_until=None)
                | Q(stop_date__isnull=False, closed_date__isnull=False)
                & Q(stop_date=F("closed_date"), closed_until__gt=F("closed_date")),
            ),
            ExclusionConstraint(
                name="one_grid_contract",
                expressions=[
                    ("point", "="),
                    (DateRange("start_date", Coalesce("closed_until", "stop_date")), "&&"),
                ],
            ),
        ]
        triggers = [
            audited(),
            notes_change("point", key="ROW.point_id"),
            notes_first_values("point", key="point_id", columns=CONTRACT_FACTS),
        ]

    def __str__(self) -> str:
        return f"{self.point.address}, {self.customer}"

    def clean(self) -> None:
        undone = GridContract.objects.filter(pk=self.pk, stop_date=F("start_date"))
        if self.has_days or not undone.exists():
            super().clean()
        if self.permanent_home_date and Use.HOLIDAY_HOME not in self.uses():
            raise ValidationError({"permanent_home_date": _("This is only for holiday homes.")})

    @property
    def has_days(self) -> bool:
        return self.stop_date != self.start_date

    @property
    def days_held(self) -> Days:
        """The days that the customer holds the site: its own, and any closed ones after."""
        return Days(self.start_date, self.closed_until or self.stop_date or OPEN)

    def hold_until(self, stop: date) -> None:
        """Let the customer hold the site up to a day, keeping any closure before it."""
        if self.closed_date and self.closed_date < stop:
            self.stop_date, self.closed_until = self.closed_date, stop
        else:
            self.stop_date, self.closed_until = None if stop == OPEN else stop, None

    def is_closed_on(self, day: date) -> bool:
        return self.days.stop <= day < self.days_held.stop

    def nearest_day(self, day: date) -> date:
        """Give the day itself if the customer holds the site then, else the nearest such day."""
        return max(self.start_date, min(day, self.days_held.stop - DAY))

    def is_consumer_on(self, day: date) -> bool:
        return is_private(self.use_on(day)) and not self.customer.org_number

    def tariff_on(self, day: date) -> Tariff | None:
        changes = [change for change in self.tariff_changes.all() if change.start_date <= day]
        return changes[-1].tariff if changes else self.tariff

    def reported_homes(self) -> "models.QuerySet[HomesReport]":
        """List the customer's reports at the site. Each holds until the next, past a reopening."""
        own = HomesReport.objects.filter(
            contract__customer=self.customer_id, contract__point=self.point_id
        )
        return own.order_by("start_date", "contract__start_date")

    def uses(self) -> set[str]:
        """Give every use that the contract has had, or will have."""
        changes = self.changes.all() if self.pk else ()
        return {self.use, *(change.use for change in changes if change.use)}

    def use_on(self, day: date) -> str:
        day = self.nearest_day(day)
        return self.counted_use(value_on(self, self.changes.all(), "use", day), day)

    def counted_use(self, use: str, day: date) -> str:
        """An approved holiday home counts as a household (Norgespris regulation § 18)."""
        approved = self.permanent_home_date is not None and day >= self.permanent_home_date
        return Use.HOUSEHOLD if use == Use.HOLIDAY_HOME and approved else use


class Vacancy(GridContract):
    """A contract after which nobody had the site. See `vacancies`."""

    class Meta:
        proxy = True
        verbose_name = _("site with no customer")
        verbose_name_plural = _("sites with no customer")


class ContractChange(FactChange):
    """From this day a contract has another use, tax rate or yearly estimate."""

    contract = models.ForeignKey(GridContract, models.CASCADE, related_name="changes")
    use = models.CharField(_("use"), max_length=20, choices=Use, blank=True)
    reduced_tax = models.BooleanField(
        _("entitled to reduced electricity tax"), null=True, blank=True
    )
    annual_kwh = models.PositiveBigIntegerField(_("expected kWh a year"), null=True, blank=True)

    facts = CONTRACT_FACTS

    class Meta:
        verbose_name = _("change from a date")
        verbose_name_plural = _("changes from a date")
        ordering = ["start_date"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "start_date"], name="contract_change_once")
        ]
        triggers = [
            audited(),
            notes_change(
                "point",
                key="SELECT point_id FROM grid_gridcontract WHERE id = ROW.contract_id",
                days=FROM_START,
            ),
        ]


class TariffChange(FactChange):
    """From this day the contract has another tariff than the one it began with."""

    contract = models.ForeignKey(GridContract, models.CASCADE, related_name="tariff_changes")
    tariff = models.ForeignKey(Tariff, models.PROTECT, verbose_name=_("grid tariff"))

    facts = ("tariff_id",)

    class Meta:
        verbose_name = _("change of tariff")
        verbose_name_plural = _("changes of tariff")
        ordering = ["start_date"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "start_date"], name="tariff_change_once")
        ]
        triggers = [
            audited(),
            notes_change("grid_contract", key="ROW.contract_id", days=FROM_START),
        ]

    def __str__(self) -> str:
        return str(self.tariff)


class HomesReport(models.Model):
    """What a housing company or farm grid has behind its meter, until its next report."""

    contract = models.ForeignKey(GridContract, models.CASCADE, related_name="homes_reports")
    start_date = models.DateField(_("applies from"))
    dwellings = models.PositiveSmallIntegerField(_("homes"), default=0)
    holiday_homes = models.PositiveSmallIntegerField(_("holiday homes"), default=0)
    other_use_percent = models.DecimalField(
        _("heated area used by others, percent"),
        max_digits=5,
        decimal_places=2,
        default=Decimal(0),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    addresses = models.TextField(_("addresses, one a line"), blank=True)
    fuse_amperes = models.PositiveIntegerField(_("total fuse capacity, A"), null=True, blank=True)

    class Meta:
        verbose_name = _("report of homes")
        verbose_name_plural = _("reported homes (housing companies and farm grids)")
        ordering = ["start_date"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "start_date"], name="homes_report_once")
        ]
        triggers = [
            audited(),
            notes_change("grid_contract", key="ROW.contract_id", days=FROM_START),
        ]

    def __str__(self) -> str:
        return ""


class Agreement(Dated):
    """A Norgespris agreement. It binds the metering point, so whoever moves in inherits it."""

    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="agreements", verbose_name=_("metering point")
    )
    period = models.ForeignKey(NorgesprisPeriod, models.PROTECT, verbose_name=_("price period"))
    # A cancelled agreement is undone from its start.
    cancelled = models.BooleanField(_("cancelled"), default=False)
    # The contract whose row in a customer file stated it. It falls if that move-in is undone.
    listed_for = models.ForeignKey(
        GridContract, models.SET_NULL, null=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("Norgespris agreement")
        verbose_name_plural = _("Norgespris agreements")
        constraints = [
            *Dated.Meta.constraints,
            no_overlap("one_agreement", "point", where=Q(cancelled=False)),
            models.CheckConstraint(name="agreement_ends", condition=Q(stop_date__isnull=False)),
        ]
        triggers = [audited(), notes_change("point", key="ROW.point_id")]

    def __str__(self) -> str:
        return f"Norgespris {self.point.meter_id} {self.period_text}"


class RmeDecision(Dated):
    """The regulator has stopped a site's Norgespris credits, or ordered them repaid."""

    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="decisions", verbose_name=_("metering point")
    )
    repay = models.BooleanField(
        _("orders repayment"),
        default=False,
        help_text=_("Credits that were given for these days are taken back, however old."),
    )
    reference = models.CharField(_("RME's reference"), max_length=100)

    class Meta(Dated.Meta):
        verbose_name = _("RME decision")
        verbose_name_plural = _("RME decisions")
        triggers = [audited(), notes_change("point", key="ROW.point_id")]

    def __str__(self) -> str:
        return self.reference


class Plant(Dated):
    """A power plant's size and marginal loss rate for a period."""

    contract = models.ForeignKey(
        GridContract, models.PROTECT, related_name="plants", verbose_name=_("grid contract")
    )
    installed_kw = models.PositiveIntegerField(_("installed kW"), validators=[MinValueValidator(1)])
    mean_annual_kwh = models.PositiveBigIntegerField(_("mean production, kWh a year"))
    loss_percent = models.DecimalField(
        _("marginal loss rate, percent"),
        max_digits=6,
        decimal_places=3,
        validators=[MinValueValidator(-100), MaxValueValidator(100)],
        help_text=_("Negative when the plant lessens the grid's losses."),
    )

    class Meta:
        verbose_name = _("power plant")
        verbose_name_plural = _("power plants and loss rates")
        constraints = [*Dated.Meta.constraints, no_overlap("one_plant", "contract")]
        triggers = [audited(), notes_change("grid_contract", key="ROW.contract_id")]

    def __str__(self) -> str:
        return f"{self.contract.point.address} {self.period_text}"
