"""Connections, their costs and their offers (grid terms, anleggsbidrag)."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.records.cases.models import Case
from billing.records.customers.models import User
from billing.records.letters.models import Letter
from tariffs import formats
from tariffs.core.fields import MoneyField, OptionalMoneyField, OptionalPercentField
from tariffs.core.triggers import audited, permanent
from tariffs.grid.connections import SHARED_FOR_YEARS
from tariffs.periods import add_months
from tariffs.use import Use

NOT_NEGATIVE = [MinValueValidator(0)]


class Connection(models.Model):
    """Work on the grid that a customer has asked for, and pays at cost."""

    class Work(models.TextChoices):
        NEW = "new", _("A new connection")
        REINFORCEMENT = "reinforcement", _("A stronger connection")
        CABLE = "cable", _("From overhead line to cable")

    class Sharing(models.TextChoices):
        RECALCULATED = "recalculated", _("Recalculated, with refunds")
        ADVANCED = "advanced", _("In shares that we finance in advance")

    case = models.OneToOneField(Case, models.PROTECT, related_name="connection")
    work = models.CharField(_("work"), max_length=15, choices=Work)
    address = models.CharField(_("site address"), max_length=300)
    municipality = models.CharField(_("municipality number"), max_length=4)
    use = models.CharField(_("use"), max_length=20, choices=Use)
    kw = models.PositiveIntegerField(_("ordered kW"), validators=[MinValueValidator(1)])

    replacement_price = OptionalMoneyField(
        _("replacement price of the old works"), null=True, blank=True, validators=NOT_NEGATIVE
    )
    years_left = models.PositiveSmallIntegerField(
        _("years left of their life"), null=True, blank=True, validators=[MaxValueValidator(100)]
    )
    interest_percent = OptionalPercentField(_("discount rate, percent"), null=True, blank=True)

    sharing = models.CharField(
        _("shared costs are"), max_length=15, choices=Sharing, default=Sharing.RECALCULATED
    )
    capacity_kw = models.PositiveIntegerField(
        _("capacity of the shared works, kW"), null=True, blank=True
    )
    joins = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="joiners",
        verbose_name=_("shares the works of"),
        help_text=_("An earlier connection, finished within the last ten years."),
    )

    started_date = models.DateField(null=True, editable=False)
    finished_date = models.DateField(null=True, editable=False)
    # Set as the work is finished: what its shared works cost, and what it bears of them now.
    shared_cost = MoneyField(default=Decimal(0), editable=False)
    own_share = MoneyField(default=Decimal(0), editable=False)
    # What it bears now of the works that it joined. Null if it has no part in them.
    joined_share = OptionalMoneyField(null=True, editable=False)

    class Meta:
        verbose_name = _("connection")
        verbose_name_plural = _("connections")
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.address} #{self.case_id}"

    def clean(self) -> None:
        for name in ("replacement_price", "years_left", "interest_percent"):
            if (getattr(self, name) is None) == (self.work == self.Work.REINFORCEMENT):
                raise ValidationError({name: _("A stronger connection needs it, and no other.")})
        if self.sharing == self.Sharing.ADVANCED and (self.capacity_kw or 0) < (self.kw or 1):
            raise ValidationError({"capacity_kw": _("It must be at least the ordered kW.")})

    @property
    def offer(self) -> "ConnectionOffer | None":
        return self.offers.filter(withdrawn=False).order_by("pk").last()

    def is_shared_on(self, day: date) -> bool:
        finished = self.finished_date
        return finished is not None and day <= add_months(finished, 12 * SHARED_FOR_YEARS)


class Cost(models.Model):
    """One item of a connection's cost, as estimated and as it turned out."""

    class Kind(models.TextChoices):
        LABOUR = "labour", _("Labour")
        MATERIALS = "materials", _("Materials")
        MACHINES = "machines", _("Machines and equipment")
        CABLE = "cable", _("Service cable")

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="costs")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    text = models.CharField(_("text"), max_length=150)
    estimated = MoneyField(_("estimated, kr"), validators=NOT_NEGATIVE)
    actual = OptionalMoneyField(_("actual, kr"), null=True, blank=True, validators=NOT_NEGATIVE)
    shared = models.BooleanField(_("others may come to share it"), default=False)

    class Meta:
        verbose_name = _("cost")
        verbose_name_plural = _("costs, without VAT")
        ordering = ["pk"]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.text}"


class ConnectionOffer(models.Model):
    """The estimate that is offered to the customer in a letter."""

    connection = models.ForeignKey(Connection, models.PROTECT, related_name="offers")
    amount = MoneyField()
    valid_through = models.DateField()
    # Otherwise the customer gives a guarantee, and pays afterwards.
    prepaid = models.BooleanField()
    letter = models.ForeignKey(Letter, models.PROTECT)
    withdrawn = models.BooleanField(default=False)
    accepted_at = models.DateTimeField(null=True)
    accepted_by = models.ForeignKey(User, models.SET_NULL, null=True)
    guarantee = models.CharField(max_length=100, blank=True)

    class Meta:
        triggers = [
            *permanent(may_change=("withdrawn", "accepted_at", "accepted_by_id", "guarantee")),
            audited(),
        ]

    def __str__(self) -> str:
        return formats.kroner(self.amount)
