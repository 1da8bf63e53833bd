"""Flexible load: agreements, their contacts, and disconnections."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from billing.records.outbox.models import Outgoing
from tariffs import formats
from tariffs.core.models import Dated, no_overlap
from tariffs.core.triggers import audited
from tariffs.grid.models import Tariff


class FlexibleAgreement(Dated):
    """A lower tariff, for a site that the grid company may disconnect."""

    contract = models.ForeignKey(
        GridContract, models.PROTECT, related_name="flexible", verbose_name=_("grid contract")
    )
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="+", verbose_name=_("flexible tariff")
    )
    ordinary_tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="+", verbose_name=_("ordinary tariff")
    )

    class Meta:
        verbose_name = _("flexible-load agreement")
        verbose_name_plural = _("flexible-load agreements")
        constraints = [*Dated.Meta.constraints, no_overlap("one_flexible", "contract")]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.contract)


class Contact(models.Model):
    """Someone who gets an SMS when the site is disconnected or reconnected."""

    agreement = models.ForeignKey(FlexibleAgreement, models.CASCADE, related_name="contacts")
    name = models.CharField(_("name"), max_length=200)
    phone = models.CharField(_("phone"), max_length=20)

    class Meta:
        verbose_name = _("contact")
        verbose_name_plural = _("contacts")
        ordering = ["pk"]
        triggers = [audited(hide=("name", "phone"))]

    def __str__(self) -> str:
        return f"{self.name}, {self.phone}"


class Disconnection(models.Model):
    """A time in which a site with flexible load must use no power."""

    agreement = models.ForeignKey(
        FlexibleAgreement, models.PROTECT, related_name="disconnections", verbose_name=_("site")
    )
    started_at = models.DateTimeField(_("disconnected"))
    ended_at = models.DateTimeField(_("reconnected"), null=True)
    asked_back_date = models.DateField(_("the customer asked for power back"), null=True)
    used_wh = models.BigIntegerField(default=0)
    flagged = models.BooleanField(_("use to look into"), default=False)

    class Meta:
        verbose_name = _("disconnection")
        verbose_name_plural = _("disconnections")
        constraints = [
            models.UniqueConstraint(
                fields=["agreement"], condition=Q(ended_at=None), name="disconnected_once"
            ),
            models.CheckConstraint(
                name="reconnected_after", condition=Q(ended_at__gte=F("started_at"))
            ),
        ]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.agreement.contract.point.address} {formats.moment(self.started_at)}"


class Sms(Outgoing):
    disconnection = models.ForeignKey(Disconnection, models.PROTECT, related_name="messages")
    phone = models.CharField(_("phone"), max_length=20)
    text = models.TextField(_("text"))

    class Meta(Outgoing.Meta):
        verbose_name = verbose_name_plural = "SMS"

    def __str__(self) -> str:
        return self.phone
