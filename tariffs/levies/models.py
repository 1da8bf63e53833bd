"""VAT, electricity tax and the Enova levy as dated rates."""

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from tariffs.core.models import PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed, notes_change


class PublicRate(PriceVersion):
    """A rate that the state sets, for whole months."""

    class Kind(models.TextChoices):
        VAT = "vat", _("VAT (percent)")
        TAX = "electricity_tax", _("Electricity tax (øre/kWh)")
        REDUCED_TAX = "reduced_electricity_tax", _("Reduced electricity tax (øre/kWh)")
        ENOVA_PRIVATE = "enova_private", _("Enova levy, private use (øre/kWh)")
        ENOVA_BUSINESS = "enova_business", _("Enova levy, business (kr a year)")

    kind = models.CharField(_("kind"), max_length=30, choices=Kind)
    value = models.DecimalField(
        _("rate"), max_digits=9, decimal_places=4, validators=[MinValueValidator(0)]
    )
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("public rate")
        verbose_name_plural = _("public rates")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("public_rate_no_overlap", "kind", where=Q(superseded=False)),
            models.CheckConstraint(
                name="public_rate_whole_months",
                condition=Q(start_date__day=1) & (Q(stop_date=None) | Q(stop_date__day=1)),
            ),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("all")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.period_text}"

    def clean(self) -> None:
        super().clean()
        for field in ("start_date", "stop_date"):
            if (day := getattr(self, field)) and day.day != 1:
                raise ValidationError({field: _("A public rate applies to whole months.")})
