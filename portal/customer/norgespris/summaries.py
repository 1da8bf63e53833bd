"""What Norgespris has given or would give, summed for a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris.comparison import Compared, compare
from billing.output import charts
from tariffs import formats
from tariffs.money import ZERO
from tariffs.periods import DAY, Days


@dataclass(frozen=True)
class SchemeSummary:
    """Norgespris against strømstøtte, summed over one or more months."""

    months: Sequence[Compared]

    @property
    def days(self) -> Days:
        return Days(self.months[0].days.start, self.months[-1].days.stop)

    @property
    def norgespris(self) -> Decimal:
        return sum((month.norgespris for month in self.months), ZERO)

    @property
    def support(self) -> Decimal:
        return sum((month.support for month in self.months), ZERO)

    @property
    def gain(self) -> Decimal:
        return sum((month.gain for month in self.months), ZERO)

    @cached_property
    def chart(self) -> charts.Chart:
        return _chart(self.months)


def summary_of(months: Sequence[Compared]) -> SchemeSummary | None:
    return SchemeSummary(months) if months else None


def so_far(contract: GridContract, agreement: Agreement, start: date) -> SchemeSummary | None:
    days = agreement.days.clip(start, timezone.localdate() + DAY)
    return summary_of(compare(contract, days) if days else [])


def _chart(months: Sequence[Compared]) -> charts.Chart:
    return charts.Chart(
        _("What you receive each month"),
        "kr",
        [formats.month_abbreviation(month.month) for month in months],
        [
            charts.Bars("Strømstøtte", [month.support for month in months], charts.MUTED),
            charts.Bars("Norgespris", [month.norgespris for month in months]),
        ],
        places=2,
    )
