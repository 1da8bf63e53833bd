"""The monthly prices of the two optional services. No per-kWh add-on is bundled."""

from datetime import date

from tariffs.supply.models import AddOnRate

MONTHLY_PRICES = {AddOnRate.Kind.EXTENDED_REPORT: 119, AddOnRate.Kind.LIVE_READINGS: 39}


def install() -> None:
    for kind, price in MONTHLY_PRICES.items():
        if not AddOnRate.objects.filter(kind=kind).exists():
            AddOnRate.objects.create(kind=kind, value=price, start_date=date(2022, 1, 1))
