"""The hours behind a grid line, from the values and prices that it was billed on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import numpy as np

from billing.contracts.grid.pricing import feed_in
from billing.contracts.grid.pricing.stored import LineBasis, SchemeBasis, Sources
from billing.invoicing.billers import HourRow, StoredJson
from billing.records.metering.queries import at_revision
from tariffs.market.prices import to_kroner
from tariffs.market.queries import spot_month
from tariffs.money import kwh
from tariffs.periods import Days, Month, unpack_hours
from tariffs.schemes.pricing import covered_wh, credit_units, in_kroner


def hours_behind(
    code: str, month: Month, price: Decimal, basis: StoredJson, sources: Sources
) -> Iterator[HourRow]:
    """List the hours of one line. The basis's `kind` says which shape it has."""
    # In a month with two price areas, each line names its own.
    if "area" in basis:
        sources = {**sources, "area": basis["area"], "spot": basis["spot"]}
    if basis["kind"] == "feed_in":
        return feed_in.hours_behind(month, basis, sources)
    if basis["kind"] == "metered":
        return _metered_hours(month, price, basis, sources)
    return _scheme_hours(code, month, basis, sources)


def _metered_hours(
    month: Month, price: Decimal, basis: LineBasis, sources: Sources
) -> Iterator[HourRow]:
    wh = at_revision(sources["point"], month, sources["revision"]).hours().wh
    span = month.hours_of(Days(*map(date.fromisoformat, sources["days"])))
    hours = list(range(span.start, span.stop))
    if "hours" in basis:
        hours = np.flatnonzero(unpack_hours(basis["hours"], month)).tolist()
    for hour in hours:
        used = kwh(int(wh[hour]))
        yield HourRow(month.clock.starts[hour], used, None, price, used * price)


def _scheme_hours(
    code: str, month: Month, basis: SchemeBasis, sources: Sources
) -> Iterator[HourRow]:
    wh = at_revision(sources["point"], month, sources["revision"]).hours().wh
    spot = spot_month(sources["area"], month, as_of=sources["spot"]).hourly
    for first, stop, room, factor in basis["parts"]:
        covered = covered_wh(wh[first:stop], room).tolist()
        credits = credit_units(code, spot[first:stop], Decimal(basis["price"])).tolist()
        for hour, used, credit in zip(range(first, stop), covered, credits, strict=True):
            yield HourRow(
                month.clock.starts[hour],
                kwh(used),
                to_kroner(int(spot[hour])),
                in_kroner(1000 * credit, Decimal(factor)),
                in_kroner(used * credit, Decimal(factor)),
            )
