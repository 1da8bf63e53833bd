"""Drafts of next year's tariffs, and what they would do."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from tariffs.core.fields import MoneyField
from tariffs.grid.models import TariffVersion


class TariffDraft(TariffVersion):
    """A tariff version that is not published yet."""

    class Meta:
        proxy = True
        verbose_name = _("draft tariff")
        verbose_name_plural = _("next year's tariffs")


class Misplaced(GridContract):
    """A contract whose use belongs on another tariff. See `placement`."""

    class Meta:
        proxy = True
        verbose_name = _("site on the wrong tariff")
        verbose_name_plural = _("sites on the wrong tariff")


class Study(models.Model):
    """What a draft would have done to the last twelve months' grid rent."""

    draft = models.OneToOneField(TariffVersion, models.CASCADE, related_name="study")
    last_month = models.DateField()
    # The contracts that are still to be priced.
    waiting = ArrayField(models.BigIntegerField())

    def __str__(self) -> str:
        return str(self.draft)


class Effect(models.Model):
    """One contract's grid rent in a study, by today's version and by the draft."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="effects")
    contract = models.ForeignKey(GridContract, models.CASCADE, related_name="+")
    months = models.PositiveSmallIntegerField()
    before = MoneyField()
    after = MoneyField()

    def __str__(self) -> str:
        return str(self.contract)
