"""Next year's tariff: a draft, what it would do, and publishing it."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.charges import last_twelve_months
from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services.models import Effect, Study
from billing.contracts.grid_services.price_notices import contracts_on
from billing.records.metering import queries as metering
from tariffs import formats
from tariffs.core.models import overlapping
from tariffs.core.operations import copy_of
from tariffs.errors import Held, Refused
from tariffs.grid.models import GROUPS, TariffVersion
from tariffs.grid.prices import GridPrices, TariffSpan
from tariffs.grid.pricing import SiteSpan, price_changing_site
from tariffs.grid.queries import prices_of
from tariffs.money import ZERO, rounded
from tariffs.periods import Days, Integers, Month

NOTICE = timedelta(days=14)
CONTRACTS_AT_A_TIME = 300


@transaction.atomic
def make_draft(
    version: TariffVersion, *, start_date: date, energy_percent: Decimal, fixed_percent: Decimal
) -> TariffVersion:
    """Copy a version as a draft from a day, with its prices raised by some percent.

    Raises `Refused` unless the day is after the version's first.
    """
    if start_date <= version.start_date:
        raise Refused(_("Choose a day within this version's period, or the day after it ends."))
    draft = copy_of(version, start_date, None, superseded=True, drafted_from=version)

    def raise_by(percent: Decimal, row: object, name: str, step: Decimal = Decimal("0.01")) -> None:
        if percent and (price := getattr(row, name)):
            setattr(row, name, rounded(price * (100 + percent) / 100, step))

    for row in (draft, *draft.energy_rules.all()):
        raise_by(energy_percent, row, "energy_ore")
        row.save()
    for step in draft.steps.all():
        # Customers see a month's price, so that is what is whole in øre.
        step.yearly_price = rounded(step.yearly_price * (100 + fixed_percent) / 1200) * 12
        if fixed_percent:
            step.save()
    for band in draft.demand_bands.all():
        raise_by(fixed_percent, band, "monthly_price")
        band.save()
    raise_by(fixed_percent, draft, "fixed_monthly")
    raise_by(fixed_percent, draft, "feed_in_ore")
    draft.source_digest = ""
    draft.save()
    return draft


@transaction.atomic
def publish(draft: TariffVersion, *, today: date) -> None:
    """Let a draft take over from its first day.

    Raises `Refused` with less than 14 days' notice (our reading of regulation 1999-03-11-302 §
    13-5), or if a later version is announced already.
    """
    if draft.start_date < today + NOTICE:
        cause = _("That is too little notice. The earliest day is %(day)s.")
        raise Refused(cause % {"day": formats.day(today + NOTICE)})
    for version in TariffVersion.standing().filter(overlapping(draft.days), tariff=draft.tariff):
        if any(getattr(version, group) and getattr(draft, group) for group in GROUPS):
            if version.start_date >= draft.start_date:
                raise Refused(_("A price from that day or later is announced already."))
            version.stop_date = draft.start_date
            version.save()
    Study.objects.filter(draft=draft).delete()
    draft.superseded, draft.drafted_from = False, None
    draft.save()


@transaction.atomic
def begin_study(draft: TariffVersion, *, today: date) -> None:
    """Queue the draft's contracts, to be priced for the last twelve months by both versions."""
    Study.objects.filter(draft=draft).delete()
    waiting = list(contracts_on(draft, today).values_list("pk", flat=True))
    Study.objects.create(draft=draft, last_month=Month.of(today).plus(-1).start, waiting=waiting)


@transaction.atomic
def advance_study() -> bool:
    """Price some of a study's contracts by both versions. Returns whether there were any."""
    study = Study.objects.exclude(waiting=[]).select_for_update(skip_locked=True).first()
    if study is None:
        return False
    keys, study.waiting = study.waiting[:CONTRACTS_AT_A_TIME], study.waiting[CONTRACTS_AT_A_TIME:]
    contracts = list(GridContract.objects.filter(pk__in=keys))
    book = FactBook({contract.point_id for contract in contracts})
    # For each contract, each month's rent by today's version and by the draft.
    rents: dict[int, list[list[Decimal]]] = defaultdict(list)
    last = Month.of(study.last_month)
    for month in Days(last.plus(-11).start, last.stop).months():
        versions = study.draft.drafted_from or study.draft, study.draft
        both = [prices_of(version, month) for version in versions]
        metered = metering.month_of([contract.point_id for contract in contracts], month)
        for contract in contracts:
            days, hours = contract.within(month.days), metered[contract.point_id].hours
            if days and hours.known[month.hours_of(days)].all():
                with suppress(Held):
                    rents[contract.pk].append(
                        [_rent(book, contract, days, hours.wh, p) for p in both]
                    )
    Effect.objects.bulk_create(
        Effect(
            study=study,
            contract_id=key,
            months=len(pairs),
            before=sum((before for before, _after in pairs), ZERO),
            after=sum((after for _before, after in pairs), ZERO),
        )
        for key, pairs in rents.items()
    )
    study.save()
    return True


def _rent(
    book: FactBook, contract: GridContract, days: Days, hourly: Integers, prices: GridPrices
) -> Decimal:
    rent = price_changing_site(
        month=Month.of(days.start),
        hourly=hourly,
        spans=(TariffSpan(days, prices),),
        sites=[
            SiteSpan(own, ZERO, facts.fuse_amperes, facts.manual_meter)
            for own, facts in book.fact_spans(contract, days)
        ],
        history=partial(last_twelve_months, contract, days),
    )
    return sum((line.amount for line in rent.lines), ZERO)
