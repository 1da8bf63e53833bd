"""The facts of leaving a supply or a product. `charges.exit_costs` works out the cost."""

from datetime import date
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.models.sites import AdvisoryPosition, Supply
from tariffs.core.models import Dated
from tariffs.core.triggers import audited, notes_change
from tariffs.periods import Days
from tariffs.supply.models import PricedProduct


class Exit(models.Model):
    """A site has left its supply or its product from `stop_date`, the first day without it."""

    class Kind(models.TextChoices):
        NOTICE = "notice", _("The supply is ended")
        MOVE = "move", _("The customer has moved out")
        CHANGE = "change", _("The product is changed")
        MENDED = "mended", _("A file changed the record back in time")

    ENDINGS = (Kind.NOTICE, Kind.MOVE)

    supply = models.ForeignKey(
        Supply, models.PROTECT, related_name="exits", verbose_name=_("supplied site")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    stop_date = models.DateField()
    registered_date = models.DateField(_("registered"))
    valued_date = models.DateField(_("valued at the close of"))
    # The supplier has caused the exit, so its own fees fall away.
    waives_fees = models.BooleanField(default=False)
    settle_monthly = models.BooleanField(default=False)
    # Hedges had been billed up to this day, and stand whatever the exit's date (power terms § 4.4).
    hedged_until = models.DateField(null=True)
    # Staff chose on this day to pay a gain at once (power terms § 10).
    paid_at_once_date = models.DateField(null=True)
    # False while its hedges wait for the closing prices of the valued day.
    settled = models.BooleanField(_("has its closing prices"), default=True)
    # Release 1.0 deleted the products that were left, so its exits keep what they were worth:
    # open positions, each a month, an area, kWh and kr/kWh; and amounts by line code.
    positions = models.JSONField(default=list)
    amounts = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("exit from a supply or product")
        verbose_name_plural = _("exits from supplies and products")
        ordering = ["pk"]
        triggers = [
            audited(),
            notes_change(
                "supply", key="ROW.supply_id", days="daterange(ROW.stop_date, NULL)", dated=False
            ),
        ]

    def __str__(self) -> str:
        return str(self.supply)


class LeftProduct(PricedProduct, Dated):
    """A copy of the hedged days that a change of product took away.

    They are kept because they must still be settled (power terms §§ 4.4, 10).
    """

    exit = models.ForeignKey(Exit, models.CASCADE, related_name="products")
    annual_volume_kwh = models.PositiveBigIntegerField(null=True)
    # Each is a first day, a stop day, kWh and øre/kWh.
    advisory_positions = models.JSONField(default=list)

    class Meta(Dated.Meta):
        ordering = ["start_date"]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.portfolio or self.get_product_display())

    @property
    def positions(self) -> list[AdvisoryPosition]:
        return [
            AdvisoryPosition(
                Days(date.fromisoformat(start), date.fromisoformat(stop)), kwh, Decimal(ore)
            )
            for start, stop, kwh, ore in self.advisory_positions
        ]

    @positions.setter
    def positions(self, positions: list[AdvisoryPosition]) -> None:
        self.advisory_positions = [
            [str(days.start), str(days.stop), kwh, str(ore)] for days, kwh, ore in positions
        ]
