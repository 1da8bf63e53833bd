"""The public rates that come with the product. They end where nothing is confirmed."""

from datetime import date
from decimal import Decimal

from tariffs.core.models import overlapping
from tariffs.levies.models import PublicRate
from tariffs.periods import Days, Month

CONFIRMED_UNTIL = date(2027, 1, 1)
UNCONFIRMED = {(PublicRate.Kind.REDUCED_TAX, "2025-01")}

# Each rate holds from its month until the next.
RATES = {
    PublicRate.Kind.VAT: {"2022-01": "25"},
    PublicRate.Kind.ENOVA_PRIVATE: {"2022-01": "1"},
    PublicRate.Kind.ENOVA_BUSINESS: {"2022-01": "800"},
    PublicRate.Kind.TAX: {
        "2022-01": "8.91",
        "2022-04": "15.41",
        "2023-01": "9.16",
        "2023-04": "15.84",
        "2024-01": "9.51",
        "2024-04": "16.44",
        "2025-01": "9.79",
        "2025-04": "16.93",
        "2025-10": "12.53",
        "2026-01": "7.13",
    },
    PublicRate.Kind.REDUCED_TAX: {
        "2022-01": "0.546",
        "2024-01": "0.58",
        "2025-01": "0.60",
        "2026-01": "0.60",
    },
}


def install() -> None:
    """Add the rates for periods that have none. What staff have entered is left alone."""
    for kind, values in RATES.items():
        starts = [Month.parse(month).start for month in values]
        stops = [*starts[1:], CONFIRMED_UNTIL]
        for (month, value), start, stop in zip(values.items(), starts, stops, strict=True):
            if not PublicRate.objects.filter(overlapping(Days(start, stop)), kind=kind).exists():
                PublicRate.objects.create(
                    kind=kind,
                    value=Decimal(value),
                    start_date=start,
                    stop_date=stop,
                    note="Ikke bekreftet / unconfirmed" if (kind, month) in UNCONFIRMED else "",
                )
