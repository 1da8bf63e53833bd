"""The hours behind a grid line, from the values and prices that it was billed on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from billing.contracts.grid.pricing import feed_in
from billing.invoicing.billers import HourRow
from billing.records.metering.queries import at_revision
from tariffs.market.prices import to_kroner
from tariffs.market.queries import spot_month
from tariffs.money import kwh
from tariffs.periods import Days, Month, unpack_hours
from tariffs.schemes.pricing import covered_wh, credit_units, in_kroner


def hours_behind(
    code: str, month: Month, price: Decimal, basis: dict[str, Any], sources: dict[str, Any]
) -> Iterator[HourRow]:
    # In a month with two price areas, each line names its own.
    sources = sources | {name: basis[name] for name in ("area", "spot") if name in basis}
    if basis["kind"] == "feed_in":
        yield from feed_in.hours_behind(month, basis, sources)
        return
    wh = at_revision(sources["point"], month, sources["revision"]).hours().wh
    starts = month.clock.starts
    if basis["kind"] == "metered":
        span = month.hours_of(Days(*map(date.fromisoformat, sources["days"])))
        hours = list(range(span.start, span.stop))
        if "hours" in basis:
            hours = np.flatnonzero(unpack_hours(basis["hours"], month)).tolist()
        for hour in hours:
            yield HourRow(starts[hour], kwh(int(wh[hour])), None, price, kwh(int(wh[hour])) * price)
        return
    spot = spot_month(sources["area"], month, as_of=sources["spot"]).hourly
    for first, stop, room, factor in basis["parts"]:
        covered = covered_wh(wh[first:stop], room).tolist()
        credits = credit_units(code, spot[first:stop], Decimal(basis["price"])).tolist()
        for hour, used, credit in zip(range(first, stop), covered, credits, strict=True):
            yield HourRow(
                starts[hour],
                kwh(used),
                to_kroner(int(spot[hour])),
                in_kroner(1000 * credit, Decimal(factor)),
                in_kroner(used * credit, Decimal(factor)),
            )
