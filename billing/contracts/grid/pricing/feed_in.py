"""A month of a power plant's feed-in (grid terms, NIM1)."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract, Plant
from billing.contracts.grid.pricing.month_book import GridMonthBook
from billing.contracts.grid.pricing.stored import FeedInBasis, FrozenFacts, Sources
from billing.invoicing.billers import HourRow, Priced
from billing.records.metering import queries as metering
from billing.records.metering.models import Direction
from tariffs import formats
from tariffs.core.models import covering, edges
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.grid.feed_in import chargeable_kwh
from tariffs.grid.prices import TariffSpan
from tariffs.market.prices import SpotMonth
from tariffs.market.queries import require_prices, spot_month
from tariffs.money import PRICE_STEP, Line, kwh, monthly_line, rounded
from tariffs.periods import Days, Month
from tariffs.supply.parts import Amount, Intervals, quarters_of, to_decimal


def price(
    book: GridMonthBook,
    contract: GridContract,
    spans: tuple[TariffSpan, ...],
    facts: FrozenFacts,
    usages: list[Usage],
) -> Priced:
    """Price the fixed charge and the losses. Raises `Held` if a fact is missing."""
    month, days = book.month, Days(spans[0].days.start, spans[-1].days.stop)
    vat = book.rates.recording(usages)("vat")
    # A plant that was entered before a closure holds after it, unless the contract has its own.
    own = Plant.objects.filter(
        contract__point=contract.point_id, contract__customer=contract.customer_id
    )
    plants = sorted(own.order_by("-start_date"), key=lambda plant: plant.contract_id != contract.pk)
    fed = metering.quarters_of([contract.point_id], month, Direction.PRODUCTION)[contract.point_id]
    last = book.facts.of(contract, days.last)
    spot = book.spot(last.price_area)
    fixed: dict[Decimal, int] = {}
    losses: dict[tuple[Decimal, str], list[slice]] = {}
    for span in spans:
        if span.prices.feed_in_price is None:
            raise Held(_("A feed-in tariff can only begin or end with a month. Mend the date."))
        for part in span.days.split(edges(plants) | book.facts.turns(contract.point_id)):
            plant = covering(plants, part.start)
            if plant is None:
                raise Held(
                    _("The plant's size and loss rate on %(day)s are missing. Enter them."),
                    day=part.start,
                )
            volume = chargeable_kwh(plant.installed_kw, plant.mean_annual_kwh)
            yearly = volume * span.prices.feed_in_price
            fixed[yearly] = fixed.get(yearly, 0) + part.length
            area = book.facts.of(contract, part.start).price_area
            require_prices(book.spot(area), month, part)
            losses.setdefault((plant.loss_percent, area), []).append(quarters_of(month, part))
    metering.require_values(fed.hours, month, days)
    lines = [
        monthly_line(
            code="feed_in_fixed",
            text=gettext("Feed-in, fixed charge"),
            yearly_price=yearly,
            days=length,
            days_in_month=month.days.length,
            vat_percent=vat,
        )
        for yearly, length in fixed.items()
    ]
    lines += [
        _loss_line(fed, book.spot(area), percent, parts, vat)
        for (percent, area), parts in losses.items()
    ]
    hours = month.hours_of(days)
    wh, estimated = fed.hours.wh[hours], fed.hours.estimated[hours]
    return Priced(
        days=days,
        lines=lines,
        details={
            "feed_in": True,
            "area": spot.area,
            "use": last.use,
            "wh": int(wh.sum()),
            "estimated_wh": int(wh[estimated].sum()),
            "estimated_hours": int(estimated.sum()),
        },
        facts=facts,
        sources={
            "point": contract.point_id,
            "revision": fed.revision,
            "area": spot.area,
            "spot": spot.version,
        },
        usages=usages,
        doubts=_own_use(month, int(book.metered[contract.point_id].hours.wh[hours].sum())),
    )


def _loss_line(
    fed: metering.Quarters, spot: SpotMonth, percent: Decimal, parts: list[slice], vat: Decimal
) -> Line:
    values = [Intervals(fed.use[part], spot.quarters[part]).metered_at_spot() for part in parts]
    value = sum(values[1:], values[0])
    text = gettext("Feed-in, area price × loss rate %(percent)s %%")
    return Amount(value.kwh, value.kroner * Fraction(percent) / 100).line(
        "feed_in_energy",
        text % {"percent": formats.number(percent, 0, 3)},
        vat,
        {
            "kind": "feed_in",
            "percent": str(percent),
            "parts": [[p.start, p.stop] for p in parts],
            "area": spot.area,
            "spot": spot.version,
        },
    )


def _own_use(month: Month, wh: int) -> list[Held]:
    reason = _(
        "The plant drew %(kwh)s kWh, which a feed-in tariff does not price. "
        "Release the contract if that is not to be billed here."
    )
    return [Held(reason, release_key=f"drew {month} {wh}", kwh=kwh(wh))] if wh else []


def hours_behind(month: Month, basis: FeedInBasis, sources: Sources) -> Iterator[HourRow]:
    stored = metering.at_revision(
        sources["point"], month, sources["revision"], Direction.PRODUCTION
    )
    fed = stored.quarters()
    spot = spot_month(sources["area"], month, as_of=sources["spot"]).quarters
    rate = Fraction(basis["percent"]) / 100
    for first, stop in basis["parts"]:
        for slot in range(first, stop, 4):
            hour = Intervals(fed[slot : slot + 4], spot[slot : slot + 4]).metered_at_spot()
            figures = hour.kwh, hour.price, hour.price * rate, hour.kroner * rate
            yield HourRow(
                month.clock.starts[slot // 4],
                *(rounded(to_decimal(f), PRICE_STEP) for f in figures),
            )
