"""Profiles: a weight for each hour, or a share for each month of the year."""

from collections import Counter, defaultdict
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Table, text_of
from billing.jobs.imports.series import time_series
from billing.records.metering import readings
from tariffs import parsing
from tariffs.market import profiles

NAME = "profil profilnavn"
HOURLY = Layout({"profile": NAME, "start": "fra frå tid", "weight": "vekt"}, {})
MONTHLY = Layout({"profile": NAME, "month": "måned månad", "share": "andel"}, {})


def profile_name(text: str) -> str:
    return text_of(40)(text).lower()


def _weight(text: str) -> int:
    return int(parsing.bounded(text, 0, 10**9) * 10**6)


def load_hourly(table: Table, options: Options) -> Counter[str]:
    months: dict[tuple[str, int], list[tuple[int, int, int]]] = defaultdict(list)
    for row in table.rows():
        name, start = (
            row.required("profile", profile_name),
            row.required("start", time_series.start_of),
        )
        weight = row.required("weight", _weight)
        if row.sound:
            months[name, start // (2 * time_series.SLOTS_PER_MONTH)].append(
                (start, weight, row.line)
            )
    counts: Counter[str] = Counter()
    for (name, code), rows in months.items():
        month = time_series.month_from(code)
        starts, weights, lines = np.array(rows, dtype=np.int64).T
        slots = time_series.slots_of(starts)
        if sorted(slots.tolist()) != list(range(0, month.hours * 4, 4)):
            cause = _("The profile must have each hour of %(month)s once.") % {"month": month}
            table.problems.add(cause, line=int(lines[0]))
            continue
        counts[profiles.store_hours(name, month, weights[slots.argsort()].tolist())] += 1
    table.problems.check()
    readings.spread_waiting()
    return counts


def load_monthly(table: Table, options: Options) -> Counter[str]:
    found: dict[str, list[tuple[int, Decimal, int]]] = defaultdict(list)
    for row in table.rows():
        name = row.required("profile", profile_name)
        month = row.required("month", lambda text: parsing.whole_number(text, 1, 12))
        share = row.required("share", lambda text: parsing.bounded(text.replace("%", ""), 0, 100))
        if row.sound:
            found[name].append((month, share, row.line))
    counts: Counter[str] = Counter()
    for name, rows in found.items():
        months, shares, lines = zip(*sorted(rows), strict=True)
        total = sum(shares)
        if months != tuple(range(1, 13)) or total not in (1, 100) or name == profiles.FLAT:
            cause = _(
                "A profile needs a name of its own, and twelve shares that add up to 1 or 100."
            )
            table.problems.add(cause, line=min(lines))
        else:
            counts[profiles.store_shares(name, [share / total for share in shares])] += 1
    return counts
