"""The statutory interest, reminder fee and standard compensation."""

from datetime import date
from decimal import Decimal

from tariffs.late.models import LateTerms
from tariffs.periods import add_months

# By year: the reminder fee, then the interest and standard compensation of each half-year.
YEARS = {
    2022: (35, ("8.50", 390), ("9.25", 400)),
    2023: (35, ("10.75", 410), ("11.75", 460)),
    2024: (35, ("12.50", 470), ("12.50", 460)),
    2025: (35, ("12.50", 470), ("12.25", 460)),
    2026: (38, ("12.00", 460), ("12.25", 430)),
}


def install() -> None:
    if LateTerms.objects.exists():
        return
    for year, (fee, *halves) in YEARS.items():
        for start, (percent, amount) in zip(
            (date(year, 1, 1), date(year, 7, 1)), halves, strict=True
        ):
            LateTerms.objects.create(
                start_date=start,
                stop_date=add_months(start, 6),
                interest_percent=Decimal(percent),
                fee=fee,
                compensation=amount,
            )
