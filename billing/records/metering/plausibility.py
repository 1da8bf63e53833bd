"""Use that is too high to bill before someone has looked at it."""

from collections.abc import Iterable

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from tariffs.errors import Held
from tariffs.money import kwh
from tariffs.periods import Integers, Month

# Assumed where no voltage is recorded, since it gives the highest limit.
HIGHEST_VOLTS = 400


def doubts(
    *,
    month: Month,
    used: Integers,
    fuse_amperes: int | None,
    volts: int | None,
    earlier_totals: Iterable[int],
) -> list[Held]:
    return [
        *above_fuse(month, int(used.max()), fuse_amperes, volts),
        *above_earlier_use(month, int(used.sum()), earlier_totals),
    ]


def above_fuse(month: Month, peak: int, fuse_amperes: int | None, volts: int | None) -> list[Held]:
    """A hold if `peak`, the month's highest hour in Wh, is more than the fuse can carry."""
    found = []
    # Three phases carry √3 × U × I. Squaring keeps the comparison in integers.
    if fuse_amperes and peak**2 > 3 * ((volts or HIGHEST_VOLTS) * fuse_amperes) ** 2:
        found.append(
            Held(
                _(
                    "An hour in %(month)s has %(kwh)s kWh, more than a fuse of %(amperes)s A "
                    "can carry. Mend the values or the fuse size, or release the contract."
                ),
                release_key=f"fuse {month} {peak}",
                month=month,
                kwh=kwh(peak),
                amperes=fuse_amperes,
            )
        )
    return found


def above_earlier_use(month: Month, total: int, earlier_totals: Iterable[int]) -> list[Held]:
    """The hold does not quote the earlier month, which may have been another customer's."""
    found = []
    highest = max(earlier_totals, default=None)
    if highest is not None and total > settings.IMPLAUSIBLE_USE_FACTOR * highest:
        found.append(
            Held(
                _(
                    "The use in %(month)s, %(kwh)s kWh, is above %(factor)s times the site's "
                    "highest earlier month. Mend the values, or release the contract."
                ),
                release_key=f"use {month} {total}",
                month=month,
                kwh=kwh(total),
                factor=settings.IMPLAUSIBLE_USE_FACTOR,
            )
        )
    return found
