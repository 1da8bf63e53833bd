"""Reading the Norgespris periods and their reference prices."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from tariffs.core.models import covering
from tariffs.schemes.models import NorgesprisPeriod, NorgesprisPrice


class Calendar:
    """Every price period and reference price. There are only a few."""

    def __init__(self) -> None:
        self.periods = list(NorgesprisPeriod.objects.order_by("start_date"))
        self.prices = list(NorgesprisPrice.standing())

    def price_on(self, day: date) -> NorgesprisPrice | None:
        return covering(self.prices, day)

    def open_periods(self, today: date) -> list[NorgesprisPeriod]:
        """The period that runs today and the next one, each once its price is entered."""
        later = [period for period in self.periods if period.start_date > today]
        candidates = [covering(self.periods, today), *later[:1]]
        return [p for p in candidates if p and self.price_on(max(today, p.start_date))]

    def changes(self) -> dict[date, tuple[Decimal, Decimal]]:
        """The days within a period on which the price changes, with the old and the new."""
        starts = {period.start_date for period in self.periods}
        return {
            new.start_date: (old.price_ore, new.price_ore)
            for old, new in pairwise(self.prices)
            if old.price_ore != new.price_ore and new.start_date not in starts
        }
