"""Bill runs, their chunks of work, and the contracts that they hold."""

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller
from tariffs import formats
from tariffs.periods import Month


class Run(models.Model):
    """One seller's billing of a month. A dry run issues nothing."""

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    month = models.DateField(_("month"))
    invoice_date = models.DateField(_("invoice date"))
    dry = models.BooleanField(_("dry run"))
    started_by = models.CharField(_("started by"), max_length=254)
    started_at = models.DateTimeField(_("started"))

    class Meta:
        verbose_name = _("bill run")
        verbose_name_plural = _("bill runs")

    def __str__(self) -> str:
        kind = _("Dry run") if self.dry else _("Bill run")
        return f"{kind} {formats.month_name(self.billed_month)}"

    @property
    def billed_month(self) -> Month:
        return Month.of(self.month)


class Chunk(models.Model):
    """Contracts that one worker bills in one transaction, holding this row's lock."""

    class State(models.TextChoices):
        WAITING = "waiting"
        DONE = "done"
        FAILED = "failed"

    run = models.ForeignKey(Run, models.CASCADE, related_name="chunks")
    # The run's month, or an earlier one in which these contracts were left unbilled.
    month = models.DateField()
    contract_kind = models.CharField(max_length=20)
    contract_ids = ArrayField(models.BigIntegerField())
    size = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    failures = models.PositiveSmallIntegerField(default=0)
    summary = models.JSONField(null=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(state="waiting"), name="chunks_waiting")]

    def __str__(self) -> str:
        return f"Chunk {self.pk}"


class Hold(models.Model):
    """Why a contract was not billed. A later run replaces or removes it."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="holds", verbose_name=_("bill run"))
    month = models.DateField(_("month"))
    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField(db_index=True)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    place = models.CharField(_("concerns"), max_length=300)
    meter_id = models.CharField(_("meter ID"), max_length=18, blank=True)
    reasons = models.JSONField()
    release_key = models.CharField(max_length=80, blank=True)

    class Meta:
        verbose_name = _("held contract")
        verbose_name_plural = _("held contracts")

    def __str__(self) -> str:
        return self.place

    @property
    def reason(self) -> str:
        return str(
            self.reasons.get(translation.get_language(), self.reasons[settings.LANGUAGE_CODE])
        )
