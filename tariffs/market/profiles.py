"""How use is spread over time where it is not measured."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from tariffs.errors import Refused
from tariffs.market.models import HourlyProfile, VolumeProfile
from tariffs.periods import Days, Integers, Month

FLAT = "flat"


def store_hours(name: str, month: Month, weights: list[int]) -> str:
    """Store a month of an hourly profile, and return "new", "changed" or "same"."""
    profile, new = HourlyProfile.objects.get_or_create(
        name=name, month=month.start, defaults={"weights": weights}
    )
    if profile.weights == weights:
        return "new" if new else "same"
    profile.weights = weights
    profile.save()
    return "changed"


def store_shares(name: str, shares: Sequence[Decimal]) -> str:
    """Store a volume profile, and return "new" or "same". Raises `Refused` if it would change."""
    profile, new = VolumeProfile.objects.get_or_create(name=name, defaults={"shares": shares})
    if list(profile.shares) != list(shares):
        raise Refused(
            _("The profile “%(name)s” has other shares, which contracts rest on. Use a new name.")
            % {"name": name}
        )
    return "new" if new else "same"


def weights_for(name: str, days: Days) -> dict[Month, Integers] | None:
    """Each month's weights within the days, or None unless every month is loaded."""
    months = list(days.months())
    rows = HourlyProfile.objects.filter(name=name.lower(), month__in=[m.start for m in months])
    found = {Month.of(row.month): np.array(row.weights, dtype=np.int64) for row in rows}
    if len(found) < len(months):
        return None
    return {m: found[m][m.hours_of(m.days.clip(*days) or m.days)] for m in months}
