"""Requests, offers and leases of dark fibre, with their security and notices of default."""

from datetime import date
from decimal import Decimal

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.records.cases.models import Case
from billing.records.customers.models import Customer, User
from billing.records.letters.models import Letter, Terms
from tariffs import formats
from tariffs.core.fields import MoneyField, OptionalMoneyField
from tariffs.core.models import Dated, no_overlap
from tariffs.core.triggers import audited, notes_change, permanent
from tariffs.fibre.models import Segment, Station
from tariffs.fibre.pricing import BINDING_YEARS

YEARS = [(years, str(years)) for years in BINDING_YEARS]


class FibreRequest(models.Model):
    """What a company has asked to lease. Its case holds the status and the messages."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="fibre_request")
    years = models.PositiveSmallIntegerField(_("binding, years"), choices=YEARS)
    wanted_date = models.DateField(_("wanted from"))

    class Meta:
        verbose_name = _("fibre request")
        verbose_name_plural = _("fibre requests")
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.case)

    @property
    def offer(self) -> "Offer | None":
        """The latest offer that has not been withdrawn."""
        return self.offers.filter(withdrawn=False).order_by("pk").last()


class Stretch(models.Model):
    """One route in a request. Each is priced by itself (fibre terms § 1.2)."""

    request = models.ForeignKey(FibreRequest, models.CASCADE, related_name="stretches")
    start = models.ForeignKey(Station, models.PROTECT, related_name="+")
    end = models.ForeignKey(Station, models.PROTECT, related_name="+")
    via = models.ForeignKey(Station, models.PROTECT, null=True, related_name="+")
    pairs = models.PositiveSmallIntegerField(_("pairs"), validators=[MinValueValidator(1)])
    metres = models.PositiveIntegerField(_("metres"), validators=[MinValueValidator(1)])
    oslo = models.BooleanField(_("both ends in the Oslo area"))

    class Meta:
        verbose_name = _("stretch")
        verbose_name_plural = _("stretches")
        ordering = ["pk"]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.start}–{self.end}" + (f" via {self.via}" if self.via else "")


class Offer(models.Model):
    """A priced offer to one company. Its prices and conditions never change once it is sent."""

    request = models.ForeignKey(FibreRequest, models.PROTECT, related_name="offers")
    date = models.DateField()
    # The last day on which it can be accepted.
    valid_through = models.DateField()
    years = models.PositiveSmallIntegerField()
    planned_date = models.DateField()
    security = MoneyField()
    in_advance = models.BooleanField()
    notice_months = models.PositiveSmallIntegerField()
    indexed = models.BooleanField()
    terms = models.ForeignKey(Terms, models.PROTECT)
    letter = models.ForeignKey(Letter, models.PROTECT, null=True)
    withdrawn = models.BooleanField(default=False)
    accepted_at = models.DateTimeField(null=True)
    accepted_by = models.ForeignKey(User, models.SET_NULL, null=True)

    class Meta:
        triggers = [
            *permanent(may_change=("letter_id", "withdrawn", "accepted_at", "accepted_by_id")),
            audited(),
        ]

    def __str__(self) -> str:
        return formats.day(self.date)


class OfferLine(models.Model):
    """A stretch with its frozen price."""

    offer = models.ForeignKey(Offer, models.PROTECT, related_name="lines")
    stretch = models.ForeignKey(Stretch, models.PROTECT)
    name = models.CharField(max_length=300)
    pairs = models.PositiveSmallIntegerField()
    metres = models.PositiveIntegerField()
    oslo = models.BooleanField()
    annual_rent = MoneyField()
    establishment = MoneyField()

    class Meta:
        ordering = ["pk"]
        triggers = permanent()

    def __str__(self) -> str:
        return self.name


class Lease(Dated):
    """The lease of one stretch. Until it is delivered, its first day is the planned one."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="leases", verbose_name=_("customer")
    )
    line = models.OneToOneField(OfferLine, models.PROTECT, related_name="lease")
    delivered = models.BooleanField(_("delivered"), default=False)
    measured_metres = models.PositiveIntegerField(_("measured length, m"), null=True)
    attenuation_db = models.DecimalField(
        _("attenuation, dB"), max_digits=6, decimal_places=2, null=True
    )
    report = models.CharField(max_length=100, blank=True)
    monthly = models.BooleanField(_("invoiced monthly"), default=False)
    in_advance = models.BooleanField(_("paid in advance"), default=False)
    # Set when the lease is ended early by agreement: what is owed besides the rent to that day.
    early_end_amount = OptionalMoneyField(_("agreed for ending early"), null=True)
    letters = models.ManyToManyField(Letter, related_name="+")

    class Meta(Dated.Meta):
        verbose_name = _("fibre lease")
        verbose_name_plural = _("fibre leases")
        triggers = [audited(), notes_change("lease", key="ROW.id")]

    def __str__(self) -> str:
        return f"{self.line.name} #{self.pk}"

    @property
    def is_called_off(self) -> bool:
        """Whether it ended undelivered. Its dates then only say when its pairs were freed."""
        return self.stop_date is not None and not self.delivered

    @property
    def shown_start_date(self) -> date:
        return self.line.offer.planned_date if self.is_called_off else self.start_date


class Binding(Dated):
    """A period that a lease is bound for, with its rent (fibre terms § 1.2.1).

    The last period's rent goes on after it, until the lease is renewed or ended.
    """

    lease = models.ForeignKey(Lease, models.PROTECT, related_name="bindings")
    years = models.PositiveSmallIntegerField(_("binding, years"))
    annual_rent = MoneyField(_("rent a year"))
    # Price lists and index adjustments from after this day apply on top. For a renewal it is the
    # first day, and the rent is only what the list for that day gave when the lease was renewed.
    priced_date = models.DateField()

    class Meta:
        verbose_name = _("binding")
        verbose_name_plural = _("bindings")
        ordering = ["start_date"]
        constraints = [*Dated.Meta.constraints, no_overlap("one_binding", "lease")]
        triggers = [
            *permanent(),
            audited(),
            notes_change("lease", key="ROW.lease_id", days="daterange(ROW.start_date, NULL)"),
        ]

    def __str__(self) -> str:
        return self.period_text


class Reservation(models.Model):
    """Pairs that a lease holds on a segment, from its acceptance to its end."""

    lease = models.ForeignKey(Lease, models.CASCADE, related_name="reservations")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="reservations")
    pairs = models.PositiveIntegerField()

    def __str__(self) -> str:
        return str(self.segment)


class Security(models.Model):
    """What the customer must put up before an accepted offer is delivered (fibre terms § 2)."""

    class State(models.TextChoices):
        REQUIRED = "required", _("Required")
        HELD = "held", _("Held")
        RELEASED = "released", _("Released")
        DRAWN = "drawn", _("Drawn on")

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    offer = models.OneToOneField(Offer, models.PROTECT, related_name="pledge")
    amount = MoneyField(_("amount"))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.REQUIRED)
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    drawn = MoneyField(_("drawn"), default=Decimal(0))
    bankruptcy_date = models.DateField(_("bankruptcy opened"), null=True)

    class Meta:
        verbose_name = _("security")
        verbose_name_plural = _("securities")
        triggers = [audited()]

    def __str__(self) -> str:
        return formats.kroner(self.amount)


class Default(models.Model):
    """A written notice that the customer has not paid, and what came of it (fibre terms § 5)."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="fibre_defaults", verbose_name=_("customer")
    )
    date = models.DateField(_("notice sent"))
    letter = models.ForeignKey(Letter, models.PROTECT, verbose_name=_("letter"))
    blocked_date = models.DateField(_("blocked"), null=True)
    lifted_date = models.DateField(_("lifted"), null=True)

    class Meta:
        verbose_name = _("notice of default")
        verbose_name_plural = _("notices of default")
        constraints = [
            models.UniqueConstraint(
                fields=["customer"], condition=Q(lifted_date=None), name="one_open_default"
            )
        ]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.customer} {formats.day(self.date)}"
